"""One self-contained HTML page for a study."""

import base64
import csv
import math
from pathlib import Path
from typing import Any

import jinja2
import xarray as xr

from vivax_mda import phrases
from vivax_mda.files import write_text
from vivax_mda.report.answers import answers
from vivax_mda.report.assumptions import assumptions
from vivax_mda.tables.labels import key_label, value_label
from vivax_mda.tables.reading import Row, grid_of, open_table, rows_of

_ANSWERS_SHOWN, _MOST_ROWS = 12, 1000
_CAPTIONS = (
    "Probability of elimination. Any bands or bars are 95% intervals; the table has them too.",
    "Mean prevalence, and the probability of elimination with its 95% interval, over time.",
)


def write_report(
    title: str, experiments: list[tuple[str, list[str]]], extras: list[tuple[str, str]], path: Path
) -> None:
    tables = [open_table(file) for file, _ in experiments]
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    drifting = any(
        "unregulated" in t["mosquito_model"].values for t in tables if "mosquito_model" in t
    )
    page = templates.get_template("page.html").render(
        title=title,
        warning=phrases.DRIFT if drifting else "",
        experiments=[
            _experiment(table, *files) for table, files in zip(tables, experiments, strict=True)
        ],
        extras=[_extra(Path(file), caption) for file, caption in extras],
        assumptions=[(topic, text) for topic, text in assumptions(tables) if text],
        provenance=tables[0].attrs,
        answers_shown=_ANSWERS_SHOWN,
    )
    write_text(path, page)


def _embedded(png: Path) -> str:
    return "data:image/png;base64," + base64.b64encode(png.read_bytes()).decode()


def _extra(file: Path, caption: str) -> dict[str, Any]:
    if file.suffix == ".png":
        return {"caption": caption, "image": _embedded(file)}
    with file.open(encoding="utf-8", newline="") as stream:
        header, *rows = csv.reader(stream)
    return {"caption": caption, "header": [name.replace("_", " ") for name in header], "rows": rows}


def _experiment(table: xr.Dataset, file: str, figures: list[str]) -> dict[str, Any]:
    rows, grid = rows_of(table), grid_of(table)
    imported = any(phrases.IMPORTATION in row["note"] for row in rows)
    cells = [_cells(row, grid, imported) for row in rows[:_MOST_ROWS]]
    return {
        "name": table.attrs["experiment"],
        "file": f"tables/{Path(file).stem}.csv",
        "answers": answers(table),
        "figures": [
            (_embedded(Path(png)), caption)
            for png, caption in zip(figures, _CAPTIONS, strict=False)
        ],
        "header": list(cells[0]),
        "rows": [list(row.values()) for row in cells],
        "points": len(rows),
        "replicates": int(table["replicates"].max()),
    }


def _cells(row: Row, grid: list[str], imported: bool) -> dict[str, str]:
    def shown(name: str, form: Any = phrases.percent) -> str:
        return "–" if math.isnan(value := row.get(name, math.nan)) else str(form(value))

    def with_interval(name: str, form: Any = phrases.percent) -> str:
        ends = f" ({shown(f'{name}_lower', form)} to {shown(f'{name}_upper', form)})"
        return shown(name, form) + ends * (shown(name) != "–")

    cells = {key_label(dim): value_label(dim, row[dim]) for dim in grid}
    cells["elimination (95% interval)"] = (
        with_interval("p_elimination") if row["replicates"] else "no malaria"
    )
    if imported:
        cells["no local infection for 3 years"] = with_interval("p_no_local_infection")
    if "gain" in row:
        cells["gain in points"] = with_interval("gain", lambda gain: f"{100 * gain:+.1f}")
    return cells | {
        "final prevalence": shown("final_prevalence"),
        "infections averted": shown("infections_averted", "{:,.0f}".format),
        "doses": shown("doses", "{:,.0f}".format),
        "relapses": shown("relapse_share"),
        "engine used": row.get("engine_used", ""),
        "schedule": row.get("schedule", ""),
    }
