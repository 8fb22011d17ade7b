"""Good and bad years for mosquitoes."""

from __future__ import annotations

import math

import numpy as np

from vivax_mda.basics.quantities import Number
from vivax_mda.basics.settings import Acts, Settings, key
from vivax_mda.model.mechanism import Factors, Mechanism, Normals, Run


class YearlyVariation(Mechanism):
    class Keys(Settings):
        yearly_variation: float = key(
            0.0,
            Number(0, 1.5),
            "Standard deviation of the log of a yearly factor on mosquito abundance, of mean 1.",
            Acts.BY_CHANCE,
        )

    @staticmethod
    def monthly_factors(run: Run, random: Normals) -> Factors:
        spread = run.scenario.yearly_variation
        if spread == 0:
            return Factors()
        years = random.normal("yearly_variation", math.ceil(run.months / 12))
        factors = np.exp(spread * years - spread**2 / 2)
        return Factors(mosquitoes=factors.repeat(12, axis=1)[:, : run.months])

    topic = "Good and bad years"
    assumption = """
        {% if yearly_variation %}Mosquito abundance varies from year to year, with a standard
        deviation of {{ yearly_variation }} in its logarithm.
        {% else %}All years are alike.{% endif %}
    """
