"""One self-contained HTML page for a study. Its words are in `templates/`."""

import base64
import csv
import operator
from collections import Counter
from pathlib import Path
from typing import Any

import jinja2

from vivax_mda.aggregation.costs import HARM
from vivax_mda.aggregation.plans.quoting import read_quote
from vivax_mda.aggregation.reading import currency_of, goal_of, grid_of, open_table, rows_of
from vivax_mda.aggregation.targets import chance_unless_faded
from vivax_mda.report import palette
from vivax_mda.report.assumptions import assumptions, prices_used
from vivax_mda.report.budget import AIM_TITLES, Spending, deciding_illnesses
from vivax_mda.report.courses import BACK, FEWEST_CASES
from vivax_mda.report.links import whole_of
from vivax_mda.report.maps import legend_of, maps_of, svg_path
from vivax_mda.report.places import choices_in, places_of
from vivax_mda.report.plan import plans_of
from vivax_mda.study.boundaries import Atlas
from vivax_mda.study.wording import labels, phrases
from vivax_mda.tasks.jobs import ReportJob, ReportSection


def environment() -> jinja2.Environment:
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
    )
    templates.globals |= {
        "phrases": phrases,
        "labels": labels,
        "chance_unless_faded": chance_unless_faded,
        "back": BACK,
        "aim_titles": AIM_TITLES,
        "harm": HARM,
        "palette": palette,
        "fewest_cases": FEWEST_CASES,
    }
    templates.filters |= {
        "key_label": labels.key_label,
        "most_common": lambda values: Counter(values).most_common(),
        "legend_of": legend_of,
        "svg_path": svg_path,
    }
    templates.tests |= {"in_text": operator.contains}
    return templates


def page(job: ReportJob) -> str:
    experiments = [_experiment(section, job.atlas) for section in job.sections]
    template = environment().get_template("page.html")
    return template.render(
        job=job,
        experiments=experiments,
        engines={row.get("engine_used") for each in experiments for row in each["rows"]},
        extras=[_extra(Path(file), caption) for file, caption in job.extras],
        assumptions=assumptions(job.values_used, job.start_date),
    )


def _embedded(png: Path) -> str:
    return "data:image/png;base64," + base64.b64encode(png.read_bytes()).decode()


def _extra(file: Path, caption: str) -> dict[str, Any]:
    if file.suffix == ".png":
        return {"caption": caption, "image": _embedded(file)}
    with file.open(encoding="utf-8", newline="") as stream:
        header, *rows = csv.reader(stream)
    return {"caption": caption, "header": [name.replace("_", " ") for name in header], "rows": rows}


def _experiment(section: ReportSection, atlas: Atlas | None) -> dict[str, Any]:
    table = open_table(section.table)
    plans = plans_of(table, section.sites)
    whole = whole_of(table)
    quote = read_quote(section.quote) if section.quote else None
    return {
        "plans": plans,
        "spending": Spending(quote, plans[0], deciding_illnesses(table, quote))
        if quote and plans
        else None,
        "budget_figure": section.budget_figure and _embedded(Path(section.budget_figure)),
        "maps": atlas and maps_of(table, atlas, quote, is_linked=whole is not None),
        "currency": currency_of(table),
        "prices": prices_used(table),
        "whole": whole,
        "goal": goal_of(table),
        "has_draws": "draws" in table,
        "attrs": table.attrs,
        "file": f"tables/{Path(section.table).stem}.csv",
        "grid": grid_of(table),
        "rows": rows_of(table),
        "answers": [] if plans else places_of(table),
        "sites": section.sites,
        "backtests": section.backtests,
        "varied_beliefs": [
            dim for dim in grid_of(table) if dim not in {"site", "rounds", *choices_in(table)}
        ],
        "figures": {Path(png).stem: _embedded(Path(png)) for png in section.figures if not plans},
    }
