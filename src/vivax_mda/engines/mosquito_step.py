"""One stochastic step of the mosquitoes, for both engines."""

from typing import NamedTuple

from vivax_mda.compute.jit import inline
from vivax_mda.compute.lanes import Lanes, fma, like, to_float
from vivax_mda.compute.samplers import leavers, poisson, two_exits
from vivax_mda.compute.streams import Stream, next_bits
from vivax_mda.engines.ensemble import Stretch
from vivax_mda.model.scenario import Rates
from vivax_mda.model.transitions import exposure_rate


class Mosquitoes(NamedTuple):
    susceptible: Lanes
    exposed: Lanes
    infectious: Lanes


@inline
def step_mosquitoes(
    rates: Rates, stretch: Stretch, index: int, now: Mosquitoes, prevalence: Lanes, stream: Stream
) -> tuple[Mosquitoes, Stream]:
    dying = like(prevalence, rates.mosquito_death * stretch.step)
    maturing = like(prevalence, rates.sporogony * stretch.step)
    biting = exposure_rate(rates, prevalence) * stretch.step
    living = to_float(now.susceptible + now.exposed + now.infectious)

    bits, stream = next_bits(stream)
    born = poisson(fma(living, stretch.births_per_head[index], stretch.arrivals[index]), bits)
    dead_susceptible, bitten, stream = two_exits(now.susceptible, dying, biting, stream)
    dead_exposed, matured, stream = two_exits(now.exposed, dying, maturing, stream)
    bits, stream = next_bits(stream)
    dead_infectious = leavers(now.infectious, dying, bits)

    after = Mosquitoes(
        now.susceptible + born - dead_susceptible - bitten,
        now.exposed + bitten - dead_exposed - matured,
        now.infectious + matured - dead_infectious,
    )
    return after, stream
