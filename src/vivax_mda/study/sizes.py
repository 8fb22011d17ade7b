"""How many replicates and draws a point gets, and the steps by which `precision` adds to them."""

from itertools import count, takewhile
from typing import NamedTuple

from vivax_mda.basics import limits

REPLICATES_A_DRAW = 4  # about where a second spent on draws and one on replicates gain as much
# From so many cases a year, replicates are slow and differ little beside the draws. A draw then
# gets fewer, but more than one, which would not show their noise.
_BUSY_CASES, _FEWER_REPLICATES_A_DRAW = 500, 2
# Below so many, replicates are quick beside a draw's calibration, and most of the noise is theirs.
_QUIET_CASES, _MORE_REPLICATES_A_DRAW = 100, 8
# With fewer draws, no interval of a probability is within 3%, even if every replicate fails.
USUAL_DRAWS = 64
USUAL_PRECISION, USUAL_LIMIT = 0.03, 4096


class Size(NamedTuple):
    replicates: int
    draws: int  # A point with nothing uncertain has no use for these.
    is_a_step: bool = False  # If so, a larger size has more draws, with as many replicates each.

    def replicates_by_draw(self) -> list[int]:
        each, more = divmod(self.replicates, self.draws)
        return [each + (draw < more) for draw in range(self.draws)]

    def as_usual(self) -> "Size":
        """With the usual replicates in each draw, even for a site that has fewer or more."""
        return self._replace(replicates=REPLICATES_A_DRAW * self.draws) if self.is_a_step else self


def replicates_a_draw(yearly_cases: float, fewest_draws: int, max_replicates: int | None) -> int:
    """What narrows a site's intervals in the least time.

    A low `max_replicates` is best spent on draws, since more replicates in each would leave fewer.
    """
    if yearly_cases >= _BUSY_CASES:
        return _FEWER_REPLICATES_A_DRAW
    is_quiet = 0 < yearly_cases < _QUIET_CASES
    draws = max(fewest_draws, USUAL_LIMIT // REPLICATES_A_DRAW)
    has_room = max_replicates is None or max_replicates >= _MORE_REPLICATES_A_DRAW * draws
    return _MORE_REPLICATES_A_DRAW if is_quiet and has_room else REPLICATES_A_DRAW


def usual_limit(precision: float, in_each_draw: int) -> int:
    """About four times the independent replicates that a probability of a half would need.

    With more than the usual replicates in each draw, it allows as many draws.
    """
    more = max(in_each_draw // REPLICATES_A_DRAW, 1)
    return more * round(USUAL_LIMIT * max(USUAL_PRECISION / precision, 1) ** 2)


def steps(fewest_draws: int, most_replicates: int, in_each_draw: int) -> list[Size]:
    """64, 80, 96, 128, 160 draws and so on, up to the limit. Each step holds the one before.

    Every precision climbs the same steps, so it can use the shards that another has left.
    """
    most = min(most_replicates // in_each_draw, limits.DRAWS)
    rising = (USUAL_DRAWS * quarters // 4 << power for power in count() for quarters in (4, 5, 6))
    below = takewhile(lambda draws: draws < most, rising)
    all_draws = [*(draws for draws in below if draws >= fewest_draws), most]
    return [Size(in_each_draw * draws, draws, is_a_step=True) for draws in all_draws]
