"""Read a study, and report every problem in it at once."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from vivax_mda.basics import limits
from vivax_mda.basics.errors import InputError
from vivax_mda.basics.quantities import key_spelling
from vivax_mda.study.as_read import resolved, site_inputs
from vivax_mda.study.backtest import (
    backtest_of,
    check_links,
    current_care,
    forecast_grid,
    forecast_points,
)
from vivax_mda.study.backtest_keys import BacktestKeys
from vivax_mda.study.budgets import clashes_with_plans, fixed_options, with_accounts
from vivax_mda.study.condensing import MANY_SITES, condensed
from vivax_mda.study.definition import Backtest, Experiment, Study, file_name, grid_size
from vivax_mda.study.document import Section, as_section, read_document, read_settings
from vivax_mda.study.experiment_reading import read_grid
from vivax_mda.study.grid import Grid
from vivax_mda.study.grid_tables import with_links
from vivax_mda.study.key_reading import HEADER, OPTIONS, SCENARIO, KeyReader
from vivax_mda.study.named_files import NamedFiles
from vivax_mda.study.options import Header

_TOP_KEYS = HEADER | OPTIONS | {"preset": SCENARIO["preset"]}


def read_study(
    paths: Sequence[Path],
    settings: Sequence[str] = (),
    inspect: Callable[[Study], list[str]] = lambda _: [],
    section: str | None = None,
    given: dict[str, Any] | None = None,
    full: bool = False,
) -> Study:
    """Later files and then the KEY=VALUE `settings` are laid over the first file.

    The study may be one `section` of that, or else `given` as keys. `inspect` may find more
    problems in as much of it as could be read. Unless `full`, many like messages are one.
    """
    reader, origin = _StudyReader(), paths[0] if paths else Path("config")
    try:
        document = as_section(given or {}, str(origin))
        for path in paths:
            document.overlay(read_document(path, reader.problems, reader.notices))
        document.overlay(read_settings(settings, reader.problems))
        study = reader.study(document[key_spelling(section)] if section else document, origin)
        reader.problems += [f"{origin}: {problem}" for problem in inspect(study)]
    except InputError as error:
        reader.problems += error.problems
    messages = [*dict.fromkeys(reader.problems or reader.notices)]
    if max(reader.site_count, len(reader.problems)) >= MANY_SITES and not full:
        messages = condensed(messages)
    if reader.problems:
        raise InputError(*messages)
    return replace(study, notices=messages)


class _StudyReader(KeyReader):
    """Notes each problem and carries on with what is left."""

    site_count = 0

    def study(self, document: Section, path: Path) -> Study:
        defaults = self.keys(document, "", _TOP_KEYS, ("scenario", "experiments"))
        header = Header(**{name: defaults.pop(name) for name in HEADER if name in defaults})
        base = {"preset": defaults.pop("preset")} if "preset" in defaults else {}
        base |= self.scenario(document, "")
        name = header.name or path.stem

        files = NamedFiles(self, document, header, path.parent)
        backtest = _backtest(files, header.backtest) if header.backtest else None
        # Every table that has years must be cut here, or a backtest would see its own future.
        sites = files.sites(backtest.hidden_from if backtest else None)
        if backtest and sites is None:
            raise InputError  # Its fault is noted.
        links = files.links(sites)
        if backtest and links:
            check_links(backtest, links, self.notices)
        self.site_count = len(sites.sites) if sites else 0
        if document.get("start_date") and not header.start_date:
            raise InputError  # Its fault is noted, and each dated key would seem to lack it.

        sections = _experiment_sections(self, document)
        by_file: dict[str, Experiment] = {}
        point_count = 0
        for title in [backtest.experiment] if backtest else sections:
            grid = read_grid(self, sections, title, defaults, base, sites, links is not None)
            grid = replace(grid, start_date=header.start_date, seed=header.seed)
            tested = current_care(grid)
            if backtest:
                grid = forecast_grid(grid, backtest)
            if links:
                grid = with_links(grid, links, self.problems, self.notices)
            point_count += grid_size(grid.axes)
            if point_count > limits.GRID_POINTS:
                raise InputError(
                    f"{grid.place}: got {point_count:,} grid points in the study, "
                    f"expected at most {limits.GRID_POINTS:,}"
                )
            file = file_name(title).casefold()
            if file in by_file:
                twin = by_file[file].name
                self.problems.append(f"{grid.place}: its files would clash with {twin!r}'s")
            by_file[file] = self._experiment(name, title, grid, tested, backtest)
        experiments = [*by_file.values()]
        self.problems += clashes_with_plans(experiments, path)
        return Study(
            name=name,
            seed=header.seed,
            shard_minutes=header.shard_minutes,
            layout=header.layout,
            experiments=experiments,
            notices=self.notices,
            start_date=backtest.start_date if backtest else header.start_date,
            table=sites,
            backtest=backtest,
            links=links,
            atlas=None if backtest else files.atlas(sites),
        )

    def _experiment(
        self,
        study_name: str,
        title: str,
        grid: Grid,
        tested: dict[str, Any],
        backtest: Backtest | None,
    ) -> Experiment:
        if backtest:
            points = forecast_points(grid, backtest, self.problems)
        else:
            points = grid.points(self.problems, self.notices)
            points = with_accounts(grid, points, self.problems, self.notices)
        return Experiment(
            name=title,
            options=grid.options,
            axes=grid.axes,
            points=points,
            resolved={"name": study_name, "seed": grid.seed, **resolved(title, grid)},
            sites=site_inputs(grid),
            start_date=grid.start_date,
            current_care=tested,
            fixed={} if backtest else fixed_options(grid, self.problems),
            origins=grid.links.origins if grid.links else None,
        )


def _experiment_sections(reader: KeyReader, document: Section) -> Section:
    sections = reader.section(document, "experiments", "")
    if not document.get("experiments"):
        reader.fault(document, "", "experiments", "got none, expected at least one")
    return sections


def _backtest(files: NamedFiles, keys: BacktestKeys) -> Backtest:
    """The whole table is read apart, and only for what happened, so its notices are dropped."""
    apart = KeyReader()
    table = replace(files, reader=apart).sites()
    titles = [*_experiment_sections(apart, files.document)]
    if apart.problems:
        raise InputError(*apart.problems)
    try:
        return backtest_of(keys, table, titles)
    except InputError as error:
        raise error.at(f"{files.document.place('sites')}: backtest") from None
