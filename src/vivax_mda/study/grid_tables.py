"""Give an experiment's grid the study's sites and links, and say where the two disagree."""

from dataclasses import replace

from vivax_mda.basics.errors import InputError
from vivax_mda.study.grid import Grid
from vivax_mda.study.layers import with_preset
from vivax_mda.study.links.table import LinksTable
from vivax_mda.study.origins import links_of
from vivax_mda.study.sites.gaps import sites_without_data
from vivax_mda.study.sites.table import SitesTable

_BY_CASES = ("cases", "incidence", "imported_share")


def with_sites(
    grid: Grid, table: SitesTable, is_linked: bool, problems: list[str], notices: list[str]
) -> Grid:
    stated = {
        *grid.axes,
        *(name for name, value in with_preset(grid.base | grid.own).items() if value is not None),
    }
    columns = table.roles.measures
    has_care = "care_seeking" in stated | columns.keys() or "preset" in grid.axes
    if (
        columns.keys() & {"cases", "incidence"}
        and not has_care
        and (stated | columns.keys()) & {"prevalence", "m0"}
    ):
        notices.append(
            f"{grid.place}: the table's cases are not used, since the study has no care; "
            "set preset: field to use them"
        )
        sites = [
            replace(
                site, keys={k: v for k, v in site.keys.items() if k not in _BY_CASES}, periods=()
            )
            for site in table.sites
        ]
        table = replace(table, sites=sites)
    in_options = {name for choice in grid.choices.values() for name in choice.keys}
    in_cells = {name for site in table.sites for name in site.keys}
    if is_linked and (kept := sorted(in_cells & in_options)):
        notices.append(
            f"{grid.place}: with links, the sites' own {', '.join(kept)} win over the options'"
        )
    overriding = {*grid.own, *grid.axes, *(() if is_linked else in_options)}
    if overridden := sorted(in_cells & overriding):
        notices.append(f"{grid.place} overrides the sites' own {', '.join(overridden)}")
    lacking: dict[str, str] = {}
    try:
        presets = grid.axes.get("preset") or [(grid.base | grid.own).get("preset", "paper")]
        are_real = any(preset != "paper" for preset in presets)
        lacking = sites_without_data(table, stated, are_real, notices)
    except InputError as error:
        if not problems:  # Otherwise cells that were refused would pass for gaps.
            problems += error.problems
        lacking = {site.name: "data" for site in table.sites}
    return replace(grid, sites={site.name: site for site in table.sites}, lacking=lacking)


def with_links(grid: Grid, table: LinksTable, problems: list[str], notices: list[str]) -> Grid:
    if "mean_field" in grid.axes.get("engine", [grid.options.engine]):
        problems.append(
            f"{grid.place}: engine: got mean_field, which cannot represent links; "
            "expected individual, or no engine"
        )
    window = grid.start_date, grid.options.fit_years
    return replace(grid, links=links_of(table, [*grid.sites.values()], *window, notices))
