"""The mechanisms of the model, one in each file. `AllKeys` lists them."""

from functools import cache

from vivax_mda.model.mechanism import Mechanism
from vivax_mda.model.mechanisms.age import Age
from vivax_mda.model.mechanisms.at_risk import AtRisk
from vivax_mda.model.mechanisms.better_care import BetterCare
from vivax_mda.model.mechanisms.biting import Biting
from vivax_mda.model.mechanisms.care import Care
from vivax_mda.model.mechanisms.doses import Doses
from vivax_mda.model.mechanisms.futures import Futures
from vivax_mda.model.mechanisms.immunity import Immunity
from vivax_mda.model.mechanisms.importation import Importation
from vivax_mda.model.mechanisms.latency import Latency
from vivax_mda.model.mechanisms.mosquitoes import Mosquitoes
from vivax_mda.model.mechanisms.place import Place
from vivax_mda.model.mechanisms.reactive_visits import ReactiveVisits
from vivax_mda.model.mechanisms.recovery import Recovery
from vivax_mda.model.mechanisms.relapse import Relapse
from vivax_mda.model.mechanisms.rounds import Rounds
from vivax_mda.model.mechanisms.screening import Screening
from vivax_mda.model.mechanisms.surveillance import Surveillance
from vivax_mda.model.mechanisms.testing import Testing
from vivax_mda.model.mechanisms.vector_control import VectorControl
from vivax_mda.model.mechanisms.waning_nets import WaningNets
from vivax_mda.model.mechanisms.yearly_variation import YearlyVariation


class AllKeys(
    Place.Keys,
    Surveillance.Keys,
    AtRisk.Keys,
    Age.Keys,
    Mosquitoes.Keys,
    YearlyVariation.Keys,
    Futures.Keys,
    Relapse.Keys,
    Latency.Keys,
    Biting.Keys,
    Importation.Keys,
    Recovery.Keys,
    Immunity.Keys,
    Care.Keys,
    BetterCare.Keys,
    Rounds.Keys,
    Doses.Keys,
    Testing.Keys,
    ReactiveVisits.Keys,
    Screening.Keys,
    VectorControl.Keys,
    WaningNets.Keys,
):
    """Where several mechanisms have the same hook, they are called in this order."""


_BY_KEYS = {mechanism.Keys: mechanism for mechanism in Mechanism.__subclasses__()}
MECHANISMS = tuple(_BY_KEYS[keys] for keys in AllKeys.__bases__)
OUTPUTS = {output.name: output for mechanism in MECHANISMS for output in mechanism.outputs}
USES = {use.price: use for mechanism in MECHANISMS for use in mechanism.uses}


@cache
def with_hook(*hooks: str) -> tuple[type[Mechanism], ...]:
    """The mechanisms that override any of these. Each draw asks, and most would do nothing."""
    return tuple(mechanism for mechanism in MECHANISMS if vars(mechanism).keys() & hooks)
