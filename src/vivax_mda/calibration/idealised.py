"""The paper's place that stands in for a real one in the deterministic model."""

import math

from vivax_mda.basics.settings import Acts
from vivax_mda.calibration.orbit import Orbit
from vivax_mda.model.calibrated import Calibration
from vivax_mda.model.scenario import Scenario, is_papers_place, only


def idealised(scenario: Scenario, calibration: Calibration) -> Scenario:
    """It has the same prevalence, and as much of the importation as that leaves room for."""
    plain = only(scenario, lambda key: key.mean_field and key.acts != Acts.BY_CHANCE)
    plain = plain.model_copy(update={"humans": scenario.humans})
    if is_papers_place(scenario) or not calibration.endemic:
        return plain
    prevalence = min(max(calibration.prevalence, 1e-9), 0.99)
    u_per_import = Orbit(plain.model_copy(update={"importation": 1.0})).imported_u
    importation = min(calibration.importation, -0.9 * math.log1p(-prevalence) / u_per_import)
    return plain.model_copy(
        update={"m0": None, "prevalence": prevalence, "importation": importation}
    )
