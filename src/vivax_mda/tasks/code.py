"""The source code that each kind of result depends on."""

import os
from collections.abc import Iterable

from vivax_mda.basics.fingerprint import digest, logic_digest, source_digest

_PLANNED_WITH = "VIVAX_MDA_SOURCE"
_MODEL = (
    "basics/limits.py",
    "basics/ranges.py",
    "basics/compute",
    "model",
    "calibration",
    "fitting",
    "tasks/results.py",
    "workflow/stages/calibrate.py",
)
_BURDEN = (
    *_MODEL,
    "optimisation/deterministic.py",
    "optimisation/least_burden.py",
    "workflow/stages/optimise.py",
)
_ENGINE = ("engines/engine.py", "engines/runner.py", "engines/mosquito_step.py")
_TALLY = (
    "tasks/tally.py",
    "tasks/bands.py",
    "tasks/frequencies.py",
    "tasks/sums.py",
    "workflow/stages/groups.py",
    "workflow/stages/shard.py",
)
_WORDS = ("basics", "study/wording", "aggregation/reading.py", "aggregation/variables.py")

# For each name: code whose logic matters, and code of which every word does.
CODE: dict[str, tuple[tuple[str, ...], tuple[str, ...]]] = {
    "calibration": (_MODEL, ()),
    "field": (
        (*_MODEL, *_ENGINE, "engines/individual", "workflow/stages/fit.py"),
        (),
    ),  # simulates hosts
    "burden": (_BURDEN, ()),
    **{
        e: ((*_BURDEN, *_ENGINE, *_TALLY, f"engines/{e}"), ()) for e in ("mean_field", "individual")
    },
    **{
        f"{e}_search": ((*_BURDEN, *_ENGINE, "optimisation", f"engines/{e}"), ())
        for e in ("mean_field", "individual")
    },
    "links": (("engines/linked", "tasks/linked_sums.py"), ()),
    "tables": (
        ("tasks", "workflow/stages/aggregate.py"),
        ("aggregation", "model/mechanisms", *_WORDS),
    ),
    "plans": (
        ("tasks", *(f"workflow/stages/{stage}.py" for stage in ("choose", "run_plan", "quote"))),
        ("aggregation", *_WORDS),
    ),
    "plan_figures": (("workflow/stages/draw_plan.py",), ("report", "aggregation", *_WORDS)),
    "figures": (("workflow/stages/draw.py",), ("report/figures", "report/palette.py", *_WORDS)),
    "layouts": (
        ("workflow/stages/layout.py",),
        ("report/paper", "report/figures", "report/palette.py", *_WORDS),
    ),
    "backtest": (("workflow/stages/backtest.py",), ("report", "aggregation", *_WORDS)),
    "report": (
        ("workflow/stages/report.py",),
        ("report", "aggregation", "model/mechanisms", *_WORDS),
    ),
}


def vouch_for_source() -> None:
    """Tell the jobs that this process starts which source it has planned them with."""
    os.environ[_PLANNED_WITH] = source_digest(".")


def is_as_planned(digests: dict[str, str]) -> bool:
    """The logic takes a third of a second to digest, and need not be if no byte has changed."""
    return os.environ.get(_PLANNED_WITH) == source_digest(".") or code_digests(digests) == digests


def code_digests(names: Iterable[str]) -> dict[str, str]:
    return {
        name: digest(logic_digest(*CODE[name][0]), source_digest(*CODE[name][1]))
        for name in sorted(set(names))
    }
