"""People differ in age, and children are bitten less: see `population.py`.

Nobody ages, dies or is born in a run. A person stands for whoever is that old on the day.
"""

from __future__ import annotations

from vivax_mda.basics.quantities import SHARE, Number
from vivax_mda.basics.settings import Settings, key
from vivax_mda.model.mechanism import Mechanism


class Age(Mechanism):
    class Keys(Settings):
        mean_age: float = key(22.5, Number(5, 60), "In years. Ages are exponentially distributed.")
        newborn_exposure: float = key(
            1.0, SHARE, "How much a newborn is bitten, relative to a grown person."
        )

    topic = "Age"
    assumption = """
        {% if newborn_exposure.values != [1] %}A newborn gets {{ newborn_exposure }} of a grown
        person's bites, and catches up through childhood.{% else %}Children are bitten as much as
        grown people.{% endif %}
        {% if newborn_exposure.values != [1] or clinical_immunity_years or parasite_immunity_years
        or youngest_dosed or oldest_dosed %}The mean age is {{ mean_age }} years.{% endif %}
    """
