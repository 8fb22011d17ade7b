"""`vivax-mda backtest`: the study's workflow, run on the table's past."""

import json
from collections.abc import Mapping

from vivax_mda.basics.errors import InputError
from vivax_mda.basics.files import shortened
from vivax_mda.cli.run import run_workflow, split_arguments
from vivax_mda.workflow.backtests import OUTPUTS


def run_backtest(arguments: list[str], keys: Mapping[str, object]) -> int:
    if not arguments:
        raise InputError("got no study, expected a study's YAML file")
    study, flags = split_arguments(arguments, paper=False)
    given = {name: value for name, value in keys.items() if value is not None}
    run = run_workflow(study, _with_setting(flags, f"backtest={json.dumps(given)}"))
    if run.results and run.has_report:
        print(f"Done. Open {shortened(run.results / OUTPUTS[0])}")
        print("The plan's report will quote it when the study is next run.")
    elif run.results:
        print(f"Done. See {shortened(run.results)}")
    return run.status


def _with_setting(flags: list[str], setting: str) -> list[str]:
    """Snakemake heeds only the last --config, so the setting must join that one."""
    words = [
        word
        for flag in flags
        for word in (flag.split("=", 1) if flag.startswith("--config=") else [flag])
    ]
    places = [at for at, word in enumerate(words, 1) if word in {"--config", "-C"}]
    if not places:
        return [*words, "--config", setting]
    return [*words[: places[-1]], setting, *words[places[-1] :]]
