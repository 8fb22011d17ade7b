"""Calibrate draws."""

from vivax_mda.basics.errors import UnreachableError
from vivax_mda.calibration.effort import Effort
from vivax_mda.calibration.equilibrium import start_of
from vivax_mda.fitting.draws import Draws
from vivax_mda.model.start import Start


def start_of_draw(draws: Draws, draw: int | None) -> Start | str:
    """Or why the model cannot reach the data with it, which rules the draw out."""
    effort = Effort.MEDIAN if draw is None else Effort.DRAW
    if draws.share_one_place:
        effort = Effort.EXACT  # an error that all the draws share would not average out
    try:
        return start_of(draws.scenario(draw), effort)
    except UnreachableError as error:
        return str(error)
