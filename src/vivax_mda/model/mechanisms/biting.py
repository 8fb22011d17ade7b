"""Local mosquitoes bite people, and some far more than others: see `population.py`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from vivax_mda.basics.quantities import YEAR, Number
from vivax_mda.basics.settings import Acts, Settings, key
from vivax_mda.model.mechanism import Mechanism
from vivax_mda.model.outputs import Outcome, Output

if TYPE_CHECKING:
    from vivax_mda.model.scenario import Scenario


def _no_local_infection(outcome: Outcome) -> Any:
    bites = outcome.series["local_bites"]
    return bites[-1] == bites[outcome.row(outcome.local_from)]


class Biting(Mechanism):
    class Keys(Settings):
        biting_rate: float = key(
            80 / YEAR,
            Number(0, 3, "rate", open_low=True),
            "Bites on people by one mosquito (a).",
            mean_field=True,
            of_hosts=False,
        )
        transmission_to_human: float = key(
            0.5,
            Number(0, 1, "share", open_low=True),
            "Chance that an infectious bite infects (b).",
            mean_field=True,
            of_hosts=False,
        )
        biting_variance: float = key(
            0.0, Number(0, 6), "Variance of the log of people's exposure (σ²)."
        )

    outputs = (
        Output(
            "no_local_infection",
            "no locally acquired infection in the final three years",
            "chance",
            _no_local_infection,
            variable="p_no_local_infection",
        ),
    )
    topic = "Biting"
    assumption = """
        {% if biting_variance %}Some people are bitten far more than others: the logarithm of
        exposure has variance {{ biting_variance }}.{% else %}Everybody is bitten alike, which
        flatters a campaign.{% endif %}
    """

    @staticmethod
    def brings_forward(scenario: Scenario) -> dict[str, Acts]:
        return {"humans": Acts.AT_EQUILIBRIUM} if scenario.biting_variance else {}
