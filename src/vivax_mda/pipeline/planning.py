"""Turn a study into a plan, without running or writing anything."""

import json
from importlib import import_module
from pathlib import Path
from typing import Any

from vivax_mda import __version__
from vivax_mda.errors import InputError
from vivax_mda.fingerprint import source_digest
from vivax_mda.phrases import first_few
from vivax_mda.pipeline.batches import Batches
from vivax_mda.pipeline.jobs import Plan
from vivax_mda.pipeline.tasks import Needs, Task, cases_of
from vivax_mda.study.definition import Experiment, Study, axis_label, file_name

FIGURES = ("elimination", "over_time")
FORMATS = ("png", "pdf")
_WRITING_CODE = ("files.py", "phrases.py", "tables/labels.py", "tables/reading.py")


def plan_study(study: Study) -> Plan:
    plan = Plan(f"results/{file_name(study.name)}", notices=list(study.notices))
    needs = Needs(study.seed)
    entries = [[needs.add(each, point) for point in each.points] for each in study.experiments]
    batches = Batches(plan, needs, study.shard_minutes)
    tables = {
        experiment.name: _plan_table(plan, experiment, points, batches)
        for experiment, points in zip(study.experiments, entries, strict=True)
    }
    extras, laid_out = _plan_layout(plan, study.layout, tables) if study.layout else ({}, [])
    figures = {
        name: [] if name in laid_out else _plan_figures(plan, file_name(name), table)
        for name, table in tables.items()
    }
    _plan_report(plan, study, tables, figures, extras)
    _name_missing_files(plan)
    return plan


def _plan_table(plan: Plan, experiment: Experiment, points: list[Task], batches: Batches) -> str:
    options, name = experiment.options, file_name(experiment.name)
    sources: dict[str, str] = {}
    pieces = {}
    for point in (each for each in points if "case" in each):
        usual = point.get("least_burden", {})
        for key in cases_of(point):
            pieces[key] = [
                (p.file, p.first, p.stop) for p in batches.pieces[key, options.replicates]
            ]
        timings = (point["timing"].get("task"), usual.get("timing", {}).get("task"))
        sources |= {key: batches.files[key] for key in (point["calibration"], *timings) if key}
    shards = {file for tiles in pieces.values() for file, _, _ in tiles if file}
    order = {
        "stage": "aggregate",
        "code": [
            __version__,
            source_digest("tables", "confidence.py", "provenance.py", *_WRITING_CODE),
        ],
        "inputs": sorted({*sources.values(), *shards}),
        "experiment": experiment.name,
        "axes": [(axis, _coordinate(values)) for axis, values in experiment.axes.items()],
        "points": points,
        "sources": sources,
        "pieces": pieces,
        "replicates": options.replicates,
        "record_every": options.record_every,
        "bands": experiment.bands,
        "target": options.target,
        "study": experiment.resolved,
    }
    outputs = [f"{plan.folder}/tables/{name}.{suffix}" for suffix in ("nc", "csv")]
    reads = sum(map(len, pieces.values()))
    plan.add(name, order, outputs, seconds=0.002 * reads + 0.3 * len(shards), megabytes=300)
    return outputs[0]


def _coordinate(values: list[Any]) -> list[Any]:
    numeric = all(isinstance(value, int | float) for value in values)
    return values if numeric else [axis_label(value) for value in values]


def _plan_figures(plan: Plan, name: str, table: str) -> list[str]:
    order = {"stage": "draw", "code": source_digest("figures", *_WRITING_CODE), "inputs": [table]}
    stems = [f"{plan.folder}/figures/{name}/{figure}" for figure in FIGURES]
    plan.add(name, order, [f"{stem}.{suffix}" for stem in stems for suffix in FORMATS], 1.5, 300)
    return [f"{stem}.png" for stem in stems]


def _plan_layout(
    plan: Plan, layout: str, tables: dict[str, str]
) -> tuple[dict[str, str], list[str]]:
    """A layout is a package with the modules `contents` and `layout`.

    Returns its files with their captions, and the experiments whose figures it replaces.
    """
    contents = import_module(f"vivax_mda.{layout}.contents")
    if missing := [name for name in contents.EXPERIMENTS if name not in tables]:
        raise InputError(f"layout: got {layout}, which needs the experiments {', '.join(missing)}")
    used = {name: tables[name] for name in contents.EXPERIMENTS}
    for number, part in enumerate(contents.PARTS, 1):
        order = {
            "stage": "layout",
            "code": source_digest(layout, "figures", *_WRITING_CODE),
            "inputs": [*used.values()],
            "layout": layout,
            "tables": used,
            "part": part,
        }
        figures = [
            f"figures/{name}.{end}" for name in part if name in contents.FIGURES for end in FORMATS
        ]
        files = figures + [f"tables/{name}.csv" for name in part if name in contents.TABLES]
        plan.add(f"{layout}_{number}", order, [f"{plan.folder}/{file}" for file in files], 3)
    captions = {f"figures/{name}.png": caption for name, caption in contents.FIGURES.items()}
    captions |= {f"tables/{name}.csv": caption for name, caption in contents.TABLES.items()}
    return {f"{plan.folder}/{path}": caption for path, caption in captions.items()}, list(used)


def _plan_report(
    plan: Plan,
    study: Study,
    tables: dict[str, str],
    figures: dict[str, list[str]],
    extras: dict[str, str],
) -> None:
    order = {
        "stage": "report",
        "code": source_digest("report", *_WRITING_CODE),
        "inputs": [
            *tables.values(),
            *(file for each in figures.values() for file in each),
            *extras,
        ],
        "title": study.name,
        "experiments": [(tables[name], figures[name]) for name in tables],
        "extras": [*extras.items()],
    }
    plan.add("report", order, [f"{plan.folder}/report.html"], seconds=1, megabytes=300)


def _name_missing_files(plan: Plan) -> None:
    """Name the shards that the last plan had and that are not there, finished or not."""
    try:
        before = Plan.committed(Path(plan.folder, "work", "plan.json"))
    except (OSError, json.JSONDecodeError, KeyError, TypeError):
        return
    expected = {file for job in before.stage("aggregate").values() for file in job.inputs}
    if missing := sorted(file for file in expected if not Path(file).exists()):
        plan.notices.append(f"missing, to be computed if still needed: {first_few(missing)}")
