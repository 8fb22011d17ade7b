"""Calibrate draws."""

from vivax_mda.basics.errors import UnreachableError
from vivax_mda.calibration.equilibrium import DRAW_EFFORT, start_of
from vivax_mda.fitting.draws import Draws
from vivax_mda.model.scenario import hosts_only
from vivax_mda.model.start import Start


def start_of_draw(draws: Draws, draw: int | None) -> Start | str:
    """Or why the model cannot reach the data with it, which rules the draw out."""
    # An error that all the draws share would not average out, and is worth more effort.
    hosts = (hosts_only(draws.scenario(each)) for each in (0, 1))
    try:
        return start_of(draws.scenario(draw), DRAW_EFFORT if len({*hosts}) > 1 else 1)
    except UnreachableError as error:
        return str(error)
