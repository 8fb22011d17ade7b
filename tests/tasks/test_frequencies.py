import json
from itertools import pairwise

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from vivax_mda.tasks.frequencies import Frequencies


@given(st.integers(1, 300), st.sets(st.integers(1, 299), max_size=5), st.integers(0, 30))
def test_percentiles_merge_exactly_however_replicates_are_split(replicates, cuts, bits):
    counts = np.random.default_rng(bits).integers(-(1 << bits), 1 << bits, replicates)
    merged = Frequencies()
    for first, stop in pairwise([0, *sorted(cuts), 300]):
        shard = Frequencies()
        shard.add_values("averted", counts[first:stop].tolist())
        merged.add_stored(json.loads(json.dumps(shard.stored())))
    expected = np.quantile(counts, [0.05, 0.5, 0.95], method="inverted_cdf")
    assert merged.percentiles("averted") == expected.tolist()
    assert merged.replicates("averted") == replicates
