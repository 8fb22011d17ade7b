"""The kernel that steps one replicate of a group of sites, which exchange their forces.

The imported force at a site is its calibrated level times a weighted sum over its origins. An
origin that transmits counts as its local force now, over its calibrated yearly mean. Any other
origin follows the site's own future of imports.
"""

import math
from typing import Annotated, Any

import numpy as np
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from vivax_mda.basics.compute.inlining import inline
from vivax_mda.basics.compute.jit import kernel, prefetch
from vivax_mda.basics.compute.views import ArrayOf, View
from vivax_mda.basics.quantities import YEAR
from vivax_mda.engines.individual.state import People
from vivax_mda.engines.individual.stepping import advance

EXCHANGE_DAYS = 10
# An imported case may be a relapse, so it is owed to the forces of about this many days past.
_CASE_DELAY_DAYS = 90
_FADING = -math.expm1(-EXCHANGE_DAYS / _CASE_DELAY_DAYS)
_WORDS_IN_LINE, _WORDS_IN_CACHE = 16, 200_000

MEMBER = np.dtype(
    [
        ("address", np.uint64),  # of its `People`
        ("steps_per_day", np.int64),
        ("usual_force", float),  # the calibrated yearly mean; 0 if it does not transmit today
        ("first_link", np.int64),
        ("links", np.int64),  # how many origins it has
        ("outside_share", float),  # of its imports, from places that are not simulated
        ("closes_on", np.int64),  # the day from which those imports are stopped
        ("count_from", np.int64),
        ("count_until", np.int64),
        ("relative_force", float),
        ("recent_force", float),  # a fading mean of that
        ("recent_factor", float),  # and of its own factor on imports
        ("imported_cases", np.int64),  # up to the last exchange
        ("cases_from_outside", float),
    ],
    align=True,
)
LINK = np.dtype([("origin", np.int64), ("share", float), ("cases", float)], align=True)


class Group(View):
    members: Annotated[Any, ArrayOf(MEMBER)]
    links: Annotated[Any, ArrayOf(LINK)]  # in the order of the sites that they lead to
    day: int  # that all the members have reached
    exchanged_on: int
    last_day: int
    turns: int  # how many members have been stepped up to the coming exchange
    stepping: int  # the member whose turn it is


@kernel
def advance_group(group: Group) -> bool:
    """Returns False if it had to stop, since the member whose turn it is needs more room."""
    while group.day < group.last_day:
        if group.exchanged_on < group.day:
            _exchange_forces(group)
        until = min(group.day + EXCHANGE_DAYS, group.last_day)
        # Going to and fro finds the first members of a pass still in the processor's cache.
        is_backwards, last = group.day // EXCHANGE_DAYS % 2, len(group.members) - 1
        while group.turns <= last:
            group.stepping = last - group.turns if is_backwards else group.turns
            member = group.members[group.stepping]
            people = _people_at(member.address)
            people.steps_held_back = (group.last_day - until) * member.steps_per_day
            _fetch(people)
            if not advance(people):
                return False
            _credit_origins(group, member, people, until)
            group.turns += 1
        group.day, group.turns = until, 0
    return True


@inline
def _fetch(people: People) -> None:
    """The others' turns have pushed these people out of the processor's cache.

    Ten days touch most of these arrays at random, and fetching them in order is faster.
    """
    if people.pool_size + 10 * people.slots > _WORDS_IN_CACHE:
        return
    for place in range(0, people.pool_size, _WORDS_IN_LINE):
        prefetch(people.pool, place)
    for slot in range(0, people.slots, _WORDS_IN_LINE):
        prefetch(people.dormant, slot)
        prefetch(people.clear_at, slot)
        prefetch(people.cures, slot)


@inline
def _exchange_forces(group: Group) -> None:
    members, links = group.members, group.links
    group.exchanged_on = group.day
    for index in range(len(members)):
        member = members[index]
        people = _people_at(member.address)
        if member.usual_force > 0:
            infectious = people.levels.infectious_mosquitoes
            force = people.plan.infecting * infectious / people.population.humans
            member.relative_force = force / member.usual_force
            member.recent_force += _FADING * (member.relative_force - member.recent_force)
        month = min(group.day * 12 // YEAR, len(people.import_factors) - 1)
        member.recent_factor += _FADING * (people.import_factors[month] - member.recent_factor)
    for index in range(len(members)):
        member = members[index]
        share = member.outside_share if group.day >= member.closes_on else 0.0
        imports = 0.0
        for link in range(member.first_link, member.first_link + member.links):
            origin = members[links[link].origin]
            if origin.usual_force > 0:
                share += links[link].share
                imports += links[link].share * origin.relative_force
        people = _people_at(member.address)
        people.linked_share, people.linked_imports = min(share, 1.0), imports


@inline
def _credit_origins(group: Group, member: Any, people: People, until: int) -> None:
    """Divide the member's latest imported cases among its origins, by their recent forces."""
    so_far = people.site.counts.cases_from_imports
    cases, member.imported_cases = so_far - member.imported_cases, so_far
    if cases == 0 or until <= member.count_from or group.day >= member.count_until:
        return
    own_links = range(member.first_link, member.first_link + member.links)
    total = outside = member.outside_share * member.recent_factor
    for link in own_links:
        total += _recent_imports(group, member, link)
    member.cases_from_outside += cases * outside / total
    for link in own_links:
        group.links[link].cases += cases * _recent_imports(group, member, link) / total


@inline
def _recent_imports(group: Group, member: Any, link: int) -> float:
    origin = group.members[group.links[link].origin]
    level = origin.recent_force if origin.usual_force > 0 else member.recent_factor
    return group.links[link].share * level


@intrinsic
def _people_at(_: Any, address: Any) -> Any:
    def point(_: Any, builder: Any, __: Any, values: Any) -> Any:
        return builder.inttoptr(values[0], cgutils.voidptr_t)

    return People._numba_type_(types.uint64), point
