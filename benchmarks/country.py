"""An invented country, with the starter's study: the field preset and four options."""

import re
from pathlib import Path

import numpy as np
from measuring import vivax_mda

from vivax_mda.cli.starter import without_inventions


def write_country(folder: Path, districts: int) -> None:
    """20,000 to 2 million people and 20 to 2,000 cases a year, by month for four years."""
    folder.mkdir()
    vivax_mda(folder, "init")
    study = without_inventions((folder / "study.yaml").read_text())
    # The starter has a low limit, so as to finish soon. A real plan needs the usual one.
    (folder / "study.yaml").write_text(
        re.sub(r"(?m)^max_replicates: ", "# max_replicates: ", study)
    )
    start = int(re.findall(r"start_date: (\d+)", (folder / "study.yaml").read_text())[0])
    random, months, rows = np.random.default_rng(1), np.arange(48), ["site,year,month,people,cases"]
    for number in range(districts):
        people, cases = np.exp(random.uniform(np.log([2e4, 20]), np.log([2e6, 2000])))
        season = 1 + 0.3 * np.cos(2 * np.pi * (months / 12 - random.random()))
        rows += [
            f"District {number},{start - 4 + month // 12},{month % 12 + 1},{people:.0f},{count}"
            for month, count in enumerate(random.poisson(cases / 12 * season))
        ]
    (folder / "sites.csv").write_text("\n".join(rows))
