"""Read one experiment of a study file into its grid."""

from functools import partial
from typing import Any

from vivax_mda.basics.errors import InputError
from vivax_mda.basics.quantities import is_list, listed, shown
from vivax_mda.model.scenario import layered
from vivax_mda.study.budgets import obstacle_to_a_plan
from vivax_mda.study.choices import OWN_OPTIONS, Choice, read_choices
from vivax_mda.study.definition import axis_label
from vivax_mda.study.document import Section, overruled_by
from vivax_mda.study.grid import Grid
from vivax_mda.study.grid_tables import with_sites
from vivax_mda.study.key_reading import OPTIONS, SCENARIO, KeyReader
from vivax_mda.study.layers import with_preset
from vivax_mda.study.options import VARIED_OPTIONS, Options
from vivax_mda.study.sites.table import SitesTable

_AXES = {**SCENARIO, **{name: OPTIONS[name] for name in VARIED_OPTIONS}}
_KEYS_OF_A_CHOICE = {**SCENARIO, **{name: OPTIONS[name] for name in OWN_OPTIONS}}


def read_grid(
    reader: KeyReader,
    experiments: Section,
    title: str,
    defaults: dict[str, Any],
    base: dict[str, Any],
    table: SitesTable | None,
    is_linked: bool,
) -> Grid:
    """The top of the study gives the `defaults` of its options, and the `base` of its scenario."""
    section, trail = reader.section(experiments, title, "experiments."), f"experiments.{title}."
    place = f"{experiments.place(title)}: experiments.{title}"
    if not title:
        reader.problems.append(f"{place}: got no name, expected one")
    given = reader.keys(section, trail, OPTIONS, ("scenario", "vary", "options", "schedules"))
    if given.get("costs") and defaults.get("costs"):
        given["costs"] = defaults["costs"] | given["costs"]
    try:
        options = Options(**_with_one_size(defaults, given, place, reader.notices))
    except InputError as error:
        raise error.at(place) from None

    axes: dict[str, list[Any]] = {"site": [site.name for site in table.sites]} if table else {}
    axes |= _axes(reader, section, trail)
    own = reader.scenario(section, trail)
    choices = _choices(reader, section, trail, _shared_keys(base, table, own, axes))
    if choices:
        axes["option"] = [*choices]
        if clash := _also_set_by_choices(choices, axes, given):
            message = f"got {clash} for the whole experiment too, expected it in each option alone"
            reader.fault(section, trail, "options", message)
    elif options.target is not None and "rounds" not in axes:
        axes["rounds"] = list(range(_most_rounds(options, (base | own).get("coverage")) + 1))
    if "budget" not in given and (obstacle := obstacle_to_a_plan(options, axes)):
        # The study's budget is a default, for the experiments that can have a plan.
        reader.notices.append(f"{place}: it gets no plan, since {obstacle}")
        options = options.model_copy(update=dict.fromkeys(("budget", "maximise", "fixed")))

    schedules = _schedules(reader, section, trail)
    grid = Grid(place, options, base, own=own, axes=axes, choices=choices, schedules=schedules)
    if table:
        grid = with_sites(grid, table, is_linked, reader.problems, reader.notices)
    keys = with_preset(layered(base, *(site.keys for site in grid.sites.values()), own)) | axes
    if keys.get("monthly_abundance") and "regulated" not in listed(keys.get("mosquitoes")):
        reader.notices.append(
            f"{place}: unregulated mosquitoes can die out by chance in a dry season; "
            "with monthly_abundance, consider mosquitoes: regulated"
        )
    return grid


def _with_one_size(
    defaults: dict[str, Any], given: dict[str, Any], place: str, notices: list[str]
) -> dict[str, Any]:
    """The experiment's keys over the study's, with either `replicates` or `precision`."""
    keys = {name: defaults[name] for name in defaults if name not in overruled_by(given)} | given
    if "replicates" in keys and keys.get("precision"):
        notices.append(f"{place}: precision has no effect, since replicates is given beside it")
        return {name: keys[name] for name in keys if name not in overruled_by(keys)}
    if keys.get("max_replicates") and not keys.get("precision"):
        notices.append(f"{place}: max_replicates has no effect without precision")
    return keys


def _shared_keys(
    base: dict[str, Any], table: SitesTable | None, own: dict[str, Any], axes: dict[str, list[Any]]
) -> list[dict[str, Any]]:
    """The keys that all options have: at each site, and with each value that is varied."""
    by_site = [base | site.keys | own for site in table.sites] if table else [base | own]
    varied = [base | own | {name: value} for name in axes if name != "site" for value in axes[name]]
    return by_site + varied


def _choices(
    reader: KeyReader, section: Section, trail: str, shared: list[dict[str, Any]]
) -> dict[str, Choice]:
    if "options" not in section:
        return {}
    return read_choices(
        section["options"],
        shared,
        lambda keys, name: reader.keys(keys, f"{trail}options.{name}", _KEYS_OF_A_CHOICE),
        partial(reader.fault, section, trail, "options"),
    )


def _also_set_by_choices(
    choices: dict[str, Choice], axes: dict[str, list[Any]], given: dict[str, Any]
) -> str | None:
    """The first key that both the experiment and one of its options set. All options set rounds."""
    for name in axes:
        if any(name in choice.keys or name in choice.options for choice in choices.values()):
            return name
    return "rounds" if "rounds" in given else None


def _most_rounds(options: Options, coverage: Any) -> int:
    if options.rounds is not None:
        return options.rounds
    return options.timing.rounds or (len(coverage) if is_list(coverage) else options.max_rounds)


def _axes(reader: KeyReader, section: Section, trail: str) -> dict[str, list[Any]]:
    vary = reader.section(section, "vary", trail)
    if "vary" in section and not section["vary"]:
        reader.fault(section, trail, "vary", "got an empty grid, expected keys with values")
    return reader.keys(vary, f"{trail}vary.", {name: partial(_axis, name) for name in _AXES})


def _axis(name: str, value: Any) -> list[Any]:
    if value is None or (is_list(value) and not len(value)):
        raise ValueError("got an empty grid, expected at least one value")
    values = list(value) if is_list(value) else [value]
    if name == "monthly_abundance" and len(values) == 12 and not any(map(is_list, values)):
        values = [values]
    axis, faults = [], []
    for each in values:
        try:
            if each is None and name in VARIED_OPTIONS:
                raise ValueError("got nothing in the list, expected a value")
            axis.append(_AXES[name](each))
        except ValueError as error:
            faults.append(str(error))
    labels = [axis_label(each) for each in axis]
    if len(set(labels)) < len(labels):
        repeated = next(label for label in labels if labels.count(label) > 1)
        faults.append(f"{repeated} is given twice")
    if faults:
        raise ValueError("; also ".join(faults[:5]))
    return axis


def _schedules(reader: KeyReader, section: Section, trail: str) -> list[dict[str, Any]]:
    entries = section.get("schedules") or []
    if not isinstance(entries, list) or not all(
        isinstance(entry, Section) and "timing" in entry for entry in entries
    ):
        message = f"got {shown(entries)}, expected a list of entries, each with a timing"
        reader.fault(section, trail, "schedules", message)
        return []
    read = [reader.keys(entry, f"{trail}schedules.", {**_AXES, "site": str}) for entry in entries]
    return [entry for entry in read if "timing" in entry]
