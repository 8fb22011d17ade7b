"""Whether a point's intervals are as narrow as `precision` asks, and how far off they are."""

import math
from typing import NamedTuple

from vivax_mda.aggregation.estimates import Values
from vivax_mda.basics.arguments import GOALS
from vivax_mda.basics.compute.confidence import interval_names
from vivax_mda.model.mechanisms import OUTPUTS
from vivax_mda.study.wording import phrases

# What is averted is to be known to about a tenth. Replicates are added so as to reach that, and
# the interval passes if it is a little wider, since its width is itself an estimate.
_AVERTED_AIM, _AVERTED_LIMIT = 0.11, 0.125
# No number of replicates gives an effect of about 0 to a tenth of itself. So an effect counts as
# at least a tenth of what would happen with no campaign, and as at least ten events.
_SMALL_SHARE, _FEW_EVENTS = 0.1, 10
_PROBABILITY_AIM = 0.95  # of the precision, so that one addition is usually enough


class Width(NamedTuple):
    """The half-width of a 95% interval."""

    reached: float
    limit: float
    aim: float

    @property
    def is_too_wide(self) -> bool:
        return self.reached > self.limit


class Widths(NamedTuple):
    probability: Width
    averted: Width  # as a share of what is averted
    events: str  # what is averted

    @property
    def are_met(self) -> bool:
        return not (self.probability.is_too_wide or self.averted.is_too_wide)

    def times_as_many(self) -> float:
        """The replicates that would meet both, over those that were run."""
        return max((each.reached / each.aim) ** 2 for each in (self.probability, self.averted))

    def notes(self, replicates: int) -> list[str]:
        """Widths are rounded up, so that one that is too wide never reads as the limit."""
        lacks = []
        if self.probability.is_too_wide:
            points = math.ceil(1000 * self.probability.reached) / 10
            lacks.append(f"the goal's probability to ±{points:.1f} points")
        if self.averted.is_too_wide:
            lacks.append(f"the {self.events} averted to ±{math.ceil(100 * self.averted.reached)}%")
        return [phrases.stopped_short(replicates, lacks)] if lacks else []


def outputs_for_widths(goal: str) -> tuple[str, ...]:
    """Those that `widths_of` reads."""
    return GOALS[goal], "illnesses", "illnesses_averted", "infections", "infections_averted"


def widths_of(values: Values, goal: str, precision: float, aim: str | None) -> Widths:
    """`values` are those of the verdict. What counts as averted is what a plan aims at, if any."""
    has_illnesses = values.get("illnesses") or values.get("illnesses_averted")
    events = "illnesses" if has_illnesses and aim != "infections_averted" else "infections"
    averted = values[f"{events}_averted"]
    effect = max(abs(averted), _SMALL_SHARE * (values[events] + averted), _FEW_EVENTS)
    probability = _half_width(values, OUTPUTS[GOALS[goal]].variable)
    return Widths(
        Width(probability, precision, _PROBABILITY_AIM * precision),
        Width(_half_width(values, f"{events}_averted") / effect, _AVERTED_LIMIT, _AVERTED_AIM),
        events,
    )


def _half_width(values: Values, name: str) -> float:
    _, lower, upper = interval_names(name)
    return float(values[upper] - values[lower]) / 2
