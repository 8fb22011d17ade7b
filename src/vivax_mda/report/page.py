"""One self-contained HTML page for a study. Its words are in `templates/`."""

import base64
import csv
import operator
from pathlib import Path
from typing import Any

import jinja2

from vivax_mda.report.answers import answers
from vivax_mda.report.assumptions import assumptions
from vivax_mda.tables.reading import grid_of, open_table, rows_of
from vivax_mda.tasks.jobs import ReportJob, ReportSection
from vivax_mda.wording import labels, phrases


def page(job: ReportJob) -> str:
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.globals |= {"phrases": phrases, "labels": labels}
    templates.filters["key_label"], templates.tests["in_text"] = labels.key_label, operator.contains
    experiments = [_experiment(section) for section in job.sections]
    return templates.get_template("page.html").render(
        job=job,
        experiments=experiments,
        engines={row.get("engine_used") for each in experiments for row in each["rows"]},
        extras=[_extra(Path(file), caption) for file, caption in job.extras],
        assumptions=assumptions(job.values_used),
    )


def _embedded(png: Path) -> str:
    return "data:image/png;base64," + base64.b64encode(png.read_bytes()).decode()


def _extra(file: Path, caption: str) -> dict[str, Any]:
    if file.suffix == ".png":
        return {"caption": caption, "image": _embedded(file)}
    with file.open(encoding="utf-8", newline="") as stream:
        header, *rows = csv.reader(stream)
    return {"caption": caption, "header": [name.replace("_", " ") for name in header], "rows": rows}


def _experiment(section: ReportSection) -> dict[str, Any]:
    table = open_table(section.table)
    return {
        "attrs": table.attrs,
        "file": f"tables/{Path(section.table).stem}.csv",
        "grid": grid_of(table),
        "rows": rows_of(table),
        "answers": answers(table),
        "sites": section.sites,
        "figures": {Path(png).stem: _embedded(Path(png)) for png in section.figures},
    }
