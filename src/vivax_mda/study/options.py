"""The keys of a study file, besides those of its scenario."""

from vivax_mda.basics import arguments
from vivax_mda.basics.quantities import Choice, Number, Text, YesOrNo
from vivax_mda.basics.settings import Settings, key
from vivax_mda.study.sites.source import Source, SourceReader
from vivax_mda.study.timing import Timing, TimingReader

LAYOUTS = ("paper",)
BANDS_UP_TO = 50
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
    shard_minutes: float | None = key(
        None, Number(0.001, 1440), "Work in one job. Chosen from the study's size if not given."
    )
    layout: str | None = key(
        None, Choice(LAYOUTS), "Draws its own figures and tables for the experiments that it knows."
    )


class Options(Settings):
    """Keys of an experiment. At the top of a study, they are the experiments' defaults."""

    replicates: int = key(1000, arguments.REPLICATES, "Stochastic runs of each grid point.")
    rounds: int | None = key(None, arguments.ROUNDS, "Rounds of MDA; 4 unless `timing` lists them.")
    timing: Timing = key(Timing("optimal"), TimingReader(), "When the rounds are given.")
    engine: str | None = key(
        None, arguments.ENGINE, "The fastest that can represent every grid point if not given."
    )
    least_interval: float = key(
        1.0, arguments.LEAST_INTERVAL, "Least gap that a search may choose."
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
        "Also find the fewest rounds that reach this probability of elimination.",
    )
    max_rounds: int = key(
        6, arguments.ROUNDS, "Most rounds tried for a `target`, unless `rounds` is varied."
    )
    bands: bool | None = key(
        None, YesOrNo(), f"Keep quantiles of I and L over time. True up to {BANDS_UP_TO} points."
    )
    record_every: int = key(7, Number(1, 30, "whole"), "Days between the points of curves.")
