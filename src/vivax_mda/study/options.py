"""The keys of a study file, besides those of its scenario."""

from datetime import date

from vivax_mda.basics import arguments, limits
from vivax_mda.basics.dates import FullDate
from vivax_mda.basics.quantities import SHARE, Choice, Number, Text, YesOrNo
from vivax_mda.basics.ranges import Range
from vivax_mda.basics.settings import Settings, key
from vivax_mda.study.accounts import Budget, FixedSites, NumberOrRange, Prices
from vivax_mda.study.backtest_keys import BacktestKeys, BacktestReader
from vivax_mda.study.boundaries import BoundariesReader, BoundariesSource
from vivax_mda.study.links.source import LinksSource, LinksSourceReader
from vivax_mda.study.sites.source import Source, SourceReader
from vivax_mda.study.sizes import (
    REPLICATES_A_DRAW,
    USUAL_DRAWS,
    USUAL_LIMIT,
    USUAL_PRECISION,
    Size,
    steps,
    usual_limit,
)
from vivax_mda.study.timing import Timing, TimingReader

LAYOUTS = ("paper",)
AIMS = ("illnesses_averted", "infections_averted", "sites", "people")
BANDS_UP_TO = 50
_MOST_FOR_PRECISION = REPLICATES_A_DRAW * limits.DRAWS
VARIED_OPTIONS = ("rounds", "timing", "engine", "least_interval")


class Header(Settings):
    """Keys that only the top of a study can have."""

    name: str | None = key(
        None, Text(), "Names the folder of results. The file's name if not given."
    )
    seed: int = key(1, arguments.SEED, "Fixes every random number.")
    sites: Source | None = key(
        None, SourceReader(), "A CSV or xlsx table of sites, relative to the study file."
    )
    boundaries: BoundariesSource | None = key(
        None, BoundariesReader(), "The sites' shapes, for [maps](budget.md#maps)."
    )
    links: LinksSource | None = key(
        None,
        LinksSourceReader(),
        "A table of cases by place of infection and of residence, which links the sites.",
    )
    start_date: date | None = key(
        None,
        FullDate(),
        "The day on which the campaign's first year starts. Rounds can then be dated.",
    )
    shard_minutes: float | None = key(
        None,
        Number(0.001, 1440),
        "Minutes of work in one [job](cluster.md#jobs). Chosen from the study's size if not given.",
    )
    layout: str | None = key(
        None, Choice(LAYOUTS), "Draws its own figures and tables for the experiments that it knows."
    )
    backtest: BacktestKeys | None = key(
        None,
        BacktestReader(),
        "Runs a backtest in place of the study, as `vivax-mda backtest` does.",
    )


class Options(Settings):
    """Keys of an experiment. At the top of a study, they are the experiments' defaults."""

    replicates: int = key(
        1000, arguments.REPLICATES, "Random runs of each grid point, over all its draws."
    )
    precision: float | None = key(
        None,
        Number(0.005, 0.5, "share"),
        "In place of `replicates`: the most [half-width](precision.md) of the 95% interval of the "
        "goal's probability.",
    )
    max_replicates: int | None = key(
        None,
        Number(2 * REPLICATES_A_DRAW, _MOST_FOR_PRECISION, "whole"),
        f"Most runs that `precision` gives a grid point, in whole draws; {USUAL_LIMIT:,}, or "
        f"more for a precision below {USUAL_PRECISION:.0%} or a site with few cases.",
    )
    draws: int | None = key(
        None,
        Number(2, limits.DRAWS, "whole"),
        f"Sets of values drawn for the uncertain inputs. If not given, {USUAL_DRAWS}, or a quarter "
        "of `replicates` if that is fewer. With `precision`, it is the fewest that are drawn.",
    )
    fit_years: int = key(
        4, Number(1, 15, "whole"), "How many of the last years of a site's cases are fitted."
    )
    goal: str = key(
        "elimination", arguments.GOAL, "What `target`, `timing: elimination` and `options` aim at."
    )
    rounds: int | None = key(None, arguments.ROUNDS, "Rounds of MDA; 4 unless `timing` lists them.")
    timing: Timing = key(Timing("optimal"), TimingReader(), "When the rounds are given.")
    engine: str | None = key(
        None, arguments.ENGINE, "The fastest that can represent every grid point if not given."
    )
    least_interval: float = key(
        1.0, arguments.LEAST_INTERVAL, "The shortest gap between rounds that a search may choose."
    )
    starts: int = key(50, arguments.STARTS, "Starting points of the search for least burden.")
    search_replicates: int | None = key(
        None,
        arguments.SEARCH_REPLICATES,
        "Runs for each candidate under `timing: elimination`; 1024, or 256 with `individual`.",
    )
    reoptimise: bool = key(
        True,
        YesOrNo(),
        "If false, rounds are timed for the base scenario, not for each grid point.",
    )
    target: float | None = key(
        None,
        Number(0, 1, "share", open_low=True),
        "The probability of the goal to reach: with the fewest rounds, "
        "or with each of the `options`.",
    )
    max_rounds: int = key(
        6, arguments.ROUNDS, "Most rounds tried for a `target`, unless `rounds` is varied."
    )
    bands: bool | None = key(
        None,
        YesOrNo(),
        "Whether to keep quantiles, over time, of the people infected in blood and in liver. "
        f"If not given, they are kept for up to {BANDS_UP_TO} grid points.",
    )
    record_every: int = key(7, Number(1, 30, "whole"), "Days between the points of curves.")
    costs: dict[str, float | Range] | None = key(
        None, Prices(), "[Unit prices](budget.md#prices). One that is not given is never invented."
    )
    currency: str | None = key(None, Text(), "What the report writes before an amount, as US$.")
    budget: float | None = key(
        None, Budget(), "The most that [a plan](budget.md#the-plan) may cost, over all the years."
    )
    maximise: str | None = key(
        None, Choice(AIMS), "What the plan gets most of; `illnesses_averted` if not given."
    )
    fixed: dict[str, str] | None = key(None, FixedSites(), "Choices that the plan must keep.")
    g6pd_deficiency: float | Range | None = key(
        None, NumberOrRange(SHARE), "Share of people whom radical cure can [harm](budget.md#harm)."
    )
    g6pd_sensitivity: float | Range | None = key(
        None, NumberOrRange(SHARE), "Share of them whom screening finds; 0 if there is none."
    )

    def _conflicts(self) -> list[str]:
        draws = self.draws or 0
        if self.precision is None and draws > self.replicates:
            return [f"draws: got {draws}, expected at most the {self.replicates} replicates"]
        if self.precision and draws > (most := self.sizes[-1]).draws:
            return [
                f"draws: got {draws}, expected at most {most.draws}, since `precision` usually "
                f"gives each {REPLICATES_A_DRAW} replicates and stops at {most.replicates:,}; "
                "raise max_replicates"
            ]
        return []

    @property
    def aim(self) -> str | None:
        """What the plan maximises, if there is a budget."""
        return None if self.budget is None else self.maximise or "illnesses_averted"

    @property
    def sizes(self) -> list[Size]:
        """Those that a point may get, from the smallest. Without `precision` there is only one."""
        if self.precision is None:
            usual_draws = min(USUAL_DRAWS, max(self.replicates // REPLICATES_A_DRAW, 1))
            return [Size(self.replicates, self.draws or usual_draws)]
        return self.steps(REPLICATES_A_DRAW)

    def steps(self, replicates_a_draw: int) -> list[Size]:
        """The sizes that `precision` climbs."""
        assert self.precision
        usual = min(usual_limit(self.precision, replicates_a_draw), _MOST_FOR_PRECISION)
        limit = self.max_replicates or usual
        return steps(self.draws or 0, limit, replicates_a_draw)
