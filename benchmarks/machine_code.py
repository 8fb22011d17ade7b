"""Compile the mean-field kernel afresh, count its vector instructions, and time it.

`speed.py` runs this for the machine's own instruction set and for AVX2 alone.
"""

import json
import re
import sys

from measuring import seconds

import vivax_mda as vm
from vivax_mda.engines.mean_field import tau_leap

FUNCTIONS = {"steps": "tau_leap7advance", "draws": "samplers5_draw"}
ARITHMETIC = r"(?m)^\s*v?(?:add|sub|mul|div|sqrt|fn?m(?:add|sub)\d+)([ps])s\s.*%([xyz])mm\d+"


def instruction_counts() -> dict[str, dict[str, int]]:
    """Single-precision arithmetic in each hot function, by the width of its registers."""
    (assembly,) = tau_leap.advance.inspect_asm().values()
    bodies = re.findall(r"(?ms)^(_ZN9vivax_mda\w+):\n(.*?)^\.Lfunc_end", assembly)
    counts = {}
    for name, symbol in FUNCTIONS.items():
        code = "".join(body for label, body in bodies if symbol in label)
        kinds = [
            f"{width}mm" if form == "p" else "scalar"
            for form, width in re.findall(ARITHMETIC, code)
        ]
        counts[name] = {kind: kinds.count(kind) for kind in sorted(set(kinds))}
    return counts


if __name__ == "__main__":
    import baseline

    scenario, days, replicates = vm.Scenario(prevalence=0.7), int(sys.argv[1]), 2048

    def run():
        return vm.simulate(scenario, [], replicates, end_day=days, threads=1)

    infections = int(run()["infections"].sum())
    pairs = [
        (seconds(lambda: baseline.replicate(scenario, days, 0)), seconds(run)) for _ in range(7)
    ]
    plain, fast = map(min, zip(*pairs, strict=True))
    print(
        json.dumps(
            {
                "speed_up": plain * replicates / fast,
                "counts": instruction_counts(),
                "infections": infections,
            }
        )
    )
