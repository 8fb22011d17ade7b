"""By how much one campaign is more likely to reach the goal than another with the same runs."""

from collections.abc import Callable

import numpy as np

from vivax_mda.basics.arguments import GOALS
from vivax_mda.basics.compute.confidence import Estimate, clustered_difference, paired_difference
from vivax_mda.tasks.tally import Tally

NO_LEAD = (0.0, 0.0, 0.0)


def paired_lead(
    ours: Tally, theirs: Tally, goal: str, in_both: Callable[[], int] | None
) -> Estimate:
    """Our probability of the goal minus theirs.

    The two are paired by draw or, given the count of successes `in_both`, by replicate.
    """
    output = GOALS[goal]
    if in_both:
        both = in_both()
        return paired_difference(
            ours.total(output) - both, theirs.total(output) - both, ours.total("replicates")
        )
    common = sorted(ours.totals.keys() & theirs.totals.keys())
    differences = [ours.totals[draw][output] - theirs.totals[draw][output] for draw in common]
    sizes = [ours.totals[draw]["replicates"] for draw in common]
    return clustered_difference(np.array(differences), np.array(sizes))
