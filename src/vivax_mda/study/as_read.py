"""A study as it was understood, for `check`, the tables and the report."""

from collections.abc import Mapping
from typing import Any

from vivax_mda.basics.dates import Date
from vivax_mda.basics.ranges import Range
from vivax_mda.model.mechanisms.place import PAPER_M0
from vivax_mda.model.scenario import ALTERNATIVES, DEFAULTS, layered, preset_keys
from vivax_mda.study.grid import Grid
from vivax_mda.study.layers import with_preset
from vivax_mda.study.timing import Timing
from vivax_mda.study.years import StatedDay

_PAPERS = DEFAULTS | {"m0": PAPER_M0}


def written(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {name: written(each) for name, each in value.items()}
    if isinstance(value, StatedDay):
        return f"day {value:.15g}"
    return str(value) if isinstance(value, Timing | Range | Date) else value


def resolved(title: str, grid: Grid) -> dict[str, Any]:
    """A study of this experiment alone, with every default filled in."""

    def plain(keys: Mapping[str, Any]) -> dict[str, Any]:
        return {name: written(value) for name, value in keys.items() if value is not None}

    parts = {
        "scenario": plain(grid.own),
        "vary": {
            name: [*map(written, values)]
            for name, values in grid.axes.items()
            if name not in {"site", "option"}
        },
        "options": {
            name: plain(choice.options | choice.keys) for name, choice in grid.choices.items()
        },
        "schedules": [*map(plain, grid.schedules)],
    }
    unused = "replicates" if grid.options.precision else "max_replicates"
    options = plain(grid.options.__dict__ | {unused: None})
    experiment = options | {name: part for name, part in parts.items() if part}
    preset = preset_keys(layered(grid.base, grid.own).get("preset", "paper"))
    whole: dict[str, Any] = {"start_date": str(grid.start_date)} if grid.start_date else {}
    whole["scenario"] = plain(layered(_PAPERS, preset, grid.base))
    whole["experiments"] = {title: experiment}
    if grid.sites:
        whole["sites"] = {name: plain(site.keys | site.terms) for name, site in grid.sites.items()}
    return whole


def site_inputs(grid: Grid) -> list[dict[str, Any]]:
    """What each site was taken to have, in the table's columns and in the essentials."""
    columns = {name for site in grid.sites.values() for name in site.keys}
    targets = {*layered(grid.base, grid.own, grid.axes), *columns}
    shown = [
        "humans",
        *([name for name in ALTERNATIVES["transmission"] if name in targets] or ["m0"]),
    ]
    shown += [name for name in DEFAULTS if name in columns and name not in shown]
    read = []
    for site in grid.sites.values():
        lacks = site.name in grid.lacking
        level_from = "table"
        if site.periods:
            level_from = "series"
        elif site.survey and "prevalence" in site.keys:
            level_from = "survey"
        layers = [
            {} if lacks else dict.fromkeys(_PAPERS, "default"),
            dict.fromkeys(with_preset(grid.base), "study"),
            {
                name: level_from if name in ALTERNATIVES["transmission"] else "table"
                for name in site.keys
            },
            dict.fromkeys(grid.own, "study"),
            dict.fromkeys(grid.axes, "varied"),
        ]
        values = layered(
            {} if lacks else _PAPERS,
            with_preset(grid.base),
            site.keys,
            grid.own,
            dict.fromkeys(grid.axes),
        )
        origins = {name: origin for layer in layers for name, origin in layer.items()}
        inputs = {}
        for name in shown:
            has_origin = values.get(name) is not None or lacks or name in grid.axes
            origin = origins.get(name, "missing") if has_origin else ""
            inputs[name] = written(values.get(name)), origin
        read.append({"name": site.name, "inputs": inputs})
    return read
