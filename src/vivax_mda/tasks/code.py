"""The source code that each kind of result depends on."""

from collections.abc import Iterable

from vivax_mda.basics.fingerprint import digest, logic_digest, source_digest

_MODEL = (
    "basics/limits.py",
    "basics/ranges.py",
    "compute",
    "processes",
    "model",
    "calibration",
    "fitting",
    "tasks/results.py",
    "stages/calibrate.py",
)
_BURDEN = (*_MODEL, "schedule/deterministic.py", "schedule/least_burden.py", "stages/optimise.py")
_ENGINE = ("engines/engine.py", "engines/runner.py", "engines/mosquito_step.py")
_TALLY = ("replicates/tally.py", "replicates/bands.py", "tasks/sums.py", "stages/shard.py")
_WORDS = ("basics", "wording", "tables/reading.py", "tables/variables.py")

# For each name: code whose logic matters, and code of which every word does.
CODE: dict[str, tuple[tuple[str, ...], tuple[str, ...]]] = {
    "calibration": (_MODEL, ()),
    "field": ((*_MODEL, *_ENGINE, "engines/individual", "stages/fit.py"), ()),  # simulates hosts
    "burden": (_BURDEN, ()),
    **{
        e: ((*_BURDEN, *_ENGINE, *_TALLY, f"engines/{e}"), ()) for e in ("mean_field", "individual")
    },
    **{
        f"{e}_search": ((*_BURDEN, *_ENGINE, "schedule", f"engines/{e}"), ())
        for e in ("mean_field", "individual")
    },
    "tables": (("replicates", "tasks", "stages/aggregate.py"), ("tables", "processes", *_WORDS)),
    "figures": (("stages/draw.py",), ("figures", *_WORDS)),
    "layouts": (("stages/layout.py",), ("layouts", "figures", *_WORDS)),
    "report": (("stages/report.py",), ("report", "processes", *_WORDS)),
}


def code_digests(names: Iterable[str]) -> dict[str, str]:
    return {
        name: digest(logic_digest(*CODE[name][0]), source_digest(*CODE[name][1]))
        for name in sorted(set(names))
    }
