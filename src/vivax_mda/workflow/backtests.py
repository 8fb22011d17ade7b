"""Where a study's backtests go, what each is told, and which of them its report may quote."""

from contextlib import suppress
from pathlib import Path

from pydantic import TypeAdapter, ValidationError

from vivax_mda.basics.fingerprint import digest
from vivax_mda.study.backtest import FEWEST_SCORED_CASES, MOST_SCORED_CASES, is_scored
from vivax_mda.study.definition import Backtest, Experiment, Study, file_name
from vivax_mda.tasks.backtests import SCORES_FILE, BacktestResult
from vivax_mda.tasks.code import code_digests
from vivax_mda.tasks.jobs import BacktestJob
from vivax_mda.workflow.plan import BACKTESTS

OUTPUTS = ("backtest.html", "backtest.csv", SCORES_FILE)


def folder_of(backtest: Backtest) -> str:
    """Within the study's results."""
    first = backtest.start_date.year
    return f"{BACKTESTS}/{file_name(backtest.experiment)}/{first}-{first + backtest.years - 1}"


def backtest_job(
    study: Study, backtest: Backtest, table: str, replicates: int, notices: list[str]
) -> BacktestJob:
    (experiment,) = study.experiments
    sites = experiment.axes["site"]
    return BacktestJob(
        code=code_digests(["backtest"]),
        made_from="",
        title=study.name,
        basis=_basis(study, experiment),
        page=f"{folder_of(backtest)}/{OUTPUTS[0]}",
        table=table,
        start_date=backtest.start_date,
        years=backtest.years,
        cases={site: backtest.cases.by_site.get(site, {}) for site in sites},
        are_local=backtest.cases.are_local,
        scored=[site for site in sites if is_scored(backtest, site)],
        scored_cases=(FEWEST_SCORED_CASES, MOST_SCORED_CASES),
        scored_only=backtest.scored_only,
        replicates=replicates,
        notices=notices,
    )


def backtests_of(study: Study, experiment: Experiment, results: str) -> list[BacktestResult]:
    """Those made from this experiment's data and settings; of the same years, the largest."""
    stored = []
    for file in sorted(Path(results, BACKTESTS).glob(f"*/*/{SCORES_FILE}")):
        with suppress(OSError, ValidationError):  # What cannot be read cannot be vouched for.
            stored.append(TypeAdapter(BacktestResult).validate_json(file.read_bytes()))
    if not stored:
        return []
    basis = _basis(study, experiment)
    by_years = {
        (result.first_year, result.years): result
        for result in sorted(stored, key=lambda result: result.replicates)
        if result.basis == basis
    }
    return [by_years[years] for years in sorted(by_years)]


def _basis(study: Study, experiment: Experiment) -> str:
    """The seed, replicates and draws are left out, since they change only the error of the runs."""
    return digest(study.data_digest(), experiment.current_care, code_digests(["individual"]))
