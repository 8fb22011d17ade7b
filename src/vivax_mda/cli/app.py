"""The commands and their flags. Each imports its work when called, so that --help is quick."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from vivax_mda.basics import notices
from vivax_mda.basics.errors import plain_errors
from vivax_mda.basics.files import bundled
from vivax_mda.basics.machine import spare_the_garbage_collector
from vivax_mda.basics.provenance import VERSION

app = typer.Typer(
    help="How likely is mass drug administration to eliminate P. vivax, and when should it be "
    "given?\n\nStart with `vivax-mda init`, or `vivax-mda estimate` for one quick answer.",
    epilog="Exit codes: 0 done, 1 a job or a write failed, 2 bad input, 130 interrupted, "
    "143 stopped by SIGTERM.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"vivax-mda {VERSION}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True),
    ] = False,
) -> None:
    pass


@app.command()
def init(
    folder: Annotated[Path, typer.Argument(help="Where to write them.")] = Path(),
    sites: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Your own table, CSV or xlsx: write the study for it."),
    ] = None,
    people: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="A second table, if yours does not give the people."),
    ] = None,
    links: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Cases by place of infection and of residence."),
    ] = None,
    encoding: Annotated[
        str | None, typer.Option(metavar="NAME", help="Of your CSV files, such as cp949.")
    ] = None,
) -> None:
    """Write a study, with invented sites or for your table. Nothing is overwritten."""
    from vivax_mda.cli.starter import start_study

    start_study(folder, sites, people, encoding, links)


@app.command()
def check(
    study: Annotated[Path, typer.Argument(help="The study's YAML file.")],
    full: Annotated[
        bool, typer.Option("--full", help="Show every site and message, however many.")
    ] = False,
) -> None:
    """Report every problem in a study.

    If there is none, show the study as it was understood, its size and its run time.
    """
    from vivax_mda.cli.check import check_study

    check_study(study, full)


@app.command(
    context_settings={"allow_extra_args": True, "ignore_unknown_options": True},
    options_metavar="STUDY | --paper [SNAKEMAKE FLAGS]",
)
def run(
    context: typer.Context,
    paper: Annotated[bool, typer.Option("--paper", help="Reproduce the paper.")] = False,
) -> None:
    """Run a study, or what is left of it, into results/<name>/.

    Any other flag goes to Snakemake: -n shows the plan, --cores 4 limits the cores (all by
    default), --profile slurm_profile uses a cluster, and --unlock follows a kill.
    """
    from vivax_mda.cli.run import run_study

    raise typer.Exit(run_study(context.args, paper))


@app.command(
    context_settings={"allow_extra_args": True, "ignore_unknown_options": True},
    options_metavar="STUDY [OPTIONS] [SNAKEMAKE FLAGS]",
)
def backtest(
    context: typer.Context,
    first_year: Annotated[
        str | None, typer.Option(metavar="YEAR", help="The first year to hide and forecast.")
    ] = None,
    years: Annotated[
        str | None,
        typer.Option(metavar="N", help="Years to forecast.  [default: up to 6, leaving 4 to fit]"),
    ] = None,
    scored_only: Annotated[
        bool,
        typer.Option("--scored-only", help="Simulate only the sites with 1 to 299 local cases."),
    ] = False,
    experiment: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Whose scenario is tested.  [default: the first]"),
    ] = None,
) -> None:
    """Hide the table's last years, forecast them, and score the forecasts.

    The forecast is that of current care. Any other flag goes to Snakemake, as with `run`.
    """
    from vivax_mda.cli.backtest import run_backtest

    keys = {
        "first_year": first_year,
        "years": years,
        "scored_only": scored_only,
        "experiment": experiment,
    }
    raise typer.Exit(run_backtest(context.args, keys))


@app.command()
def estimate(
    prevalence: Annotated[
        str | None, typer.Option(metavar="SHARE", help="Before MDA, as 30% or 0.3.")
    ] = None,
    cases: Annotated[
        str | None, typer.Option(metavar="N", help="Reported in a year, in place of prevalence.")
    ] = None,
    preset: Annotated[
        str | None, typer.Option(metavar="NAME", help="field, for a real place.  [default: paper]")
    ] = None,
    humans: Annotated[str, typer.Option(metavar="N", help="People.")] = "10,000",
    rounds: Annotated[
        str | None, typer.Option(metavar="N", help="Rounds of MDA.  [default: 4]")
    ] = None,
    coverage: Annotated[
        str | None,
        typer.Option(
            metavar="SHARE", help="Reached in each round.  [default: 100%, or the preset's]"
        ),
    ] = None,
    mosquitoes: Annotated[
        str, typer.Option(metavar="MODEL", help="regulated, or unregulated as in the paper.")
    ] = "regulated",
    timing: Annotated[
        str,
        typer.Option(
            metavar="TEXT",
            help="optimal (least burden), elimination, 'every 30 days', or round days.",
        ),
    ] = "optimal",
    least_interval: Annotated[
        str, typer.Option(metavar="DAYS", help="Least gap between rounds.")
    ] = "14",
    replicates: Annotated[str, typer.Option(metavar="N", help="Stochastic runs.")] = "1000",
    draws: Annotated[
        str | None, typer.Option(metavar="N", help="Draws of any ranges.  [default: 64]")
    ] = None,
    goal: Annotated[
        str, typer.Option(metavar="NAME", help="elimination, no_local_infection or no_local_case.")
    ] = "elimination",
    seed: Annotated[str, typer.Option(metavar="N", help="Fixes every random number.")] = "1",
    engine: Annotated[
        str | None,
        typer.Option(
            metavar="NAME", help="mean_field or individual.  [default: the fastest that fits]"
        ),
    ] = None,
    others: Annotated[
        list[str] | None,
        typer.Option(
            "--set",
            metavar="KEY=VALUE",
            help="Any other scenario key, with a value or a range; may be repeated.",
        ),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, for scripts.")] = False,
) -> None:
    """Give one place's schedule and probability of elimination.

    It takes seconds and writes no results. Unlike the paper, it assumes regulated mosquitoes and
    14 days between rounds.
    """
    from vivax_mda.cli.estimate import print_estimate

    scenario = {
        "prevalence": prevalence,
        "cases": cases,
        "preset": preset,
        "humans": humans,
        "coverage": coverage,
        "mosquitoes": mosquitoes,
    }
    options = {
        "rounds": rounds,
        "timing": timing,
        "least_interval": least_interval,
        "replicates": replicates,
        "engine": engine,
        "draws": draws,
        "goal": goal,
    }
    print_estimate(scenario, others or [], options, seed, as_json)


@app.command()
def profile(
    folder: Annotated[Path, typer.Argument(help="Where to write it.")] = Path("slurm_profile"),
) -> None:
    """Copy the SLURM profile, to set an account and a partition."""
    from vivax_mda.cli.new_files import write_new

    (config,) = write_new(
        {folder / "config.yaml": bundled("slurm_profile/config.yaml").read_text(encoding="utf-8")}
    )
    print(f"Wrote {config}. Edit it, then give its folder to `vivax-mda run --profile`.")


def main() -> None:
    spare_the_garbage_collector()
    for stream in (sys.stdout, sys.stderr):  # a site's name must not crash an ASCII terminal
        stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    notices.send_to(notices.print_line)
    with plain_errors():
        app(prog_name="vivax-mda")
