"""A step's bites, the hypnozoites that they leave, and the broods that take hold."""

from typing import Any

import numpy as np

from vivax_mda.basics.compute.bulk import (
    BIT_PATTERNS,
    ENDLESS,
    WIDTH,
    copy,
    fill_random,
    fill_waits,
    how_many,
    sift,
    sift_pairs,
    successes,
)
from vivax_mda.basics.compute.hashing import few, int64, purpose, word
from vivax_mda.basics.compute.inlining import inline
from vivax_mda.basics.compute.jit import subroutine
from vivax_mda.engines.individual import hooks
from vivax_mda.engines.individual.blood import start_broods, start_broods_alike
from vivax_mda.engines.individual.liver import add_hypnozoites, delay_hypnozoites, release
from vivax_mda.engines.individual.person import Person
from vivax_mda.engines.individual.randomness import start_stream
from vivax_mda.engines.individual.rounds import catch_up
from vivax_mda.engines.individual.state import RELAPSE, People, host_of, slot_of
from vivax_mda.engines.individual.traits import age_class_of, note_traits, pick_even, pick_uneven

_LOCAL, _IMPORTED, _BATCHES = purpose("biting"), purpose("importation"), purpose("batches")
_EARLY, _RECOVERY = purpose("early_relapse"), purpose("recovery")
_ON_BITE, _ON_BROOD = purpose("on_bite"), purpose("on_new_brood")
BATCH_WEIGHT = 0.7  # about the part of what a bite causes that is owed to its hypnozoites


@subroutine
def take_bites(people: People, local: int, imported: int) -> None:
    """`local` bites were drawn as if all were of the most bitten age, and some are spared."""
    if local + imported + people.brood_count + WIDTH >= len(people.broods):
        raise OverflowError("more bites in one step than there is room for")
    local = _choose_victims(people, 0, local, False)
    bites = _choose_victims(people, local, imported, True)
    people.site.counts.local_bites += local
    plan, victims, batches, first = people.plan, people.chosen, people.words, people.pool_size
    fill_waits(batches, bites, people.step_seed ^ _BATCHES, plan.batch_scale, 0.0, ENDLESS)
    if plan.saturation:
        _weigh_bites(people, bites)
    starting, has_latent = bites, False
    broods = people.broods[people.brood_count :]
    if people.rules.hooks_bites:
        starting, has_latent = _call_bite_hooks(people, local, bites, broods)
    else:
        copy(broods, victims, bites)
    people.brood_count += starting
    add_hypnozoites(people, bites, victims, batches)
    if has_latent or people.has_latent:
        delay_hypnozoites(people, first, bites, batches, people.spare)
    _release_new(people, first)


@inline
def _call_bite_hooks(people: People, local: int, bites: int, broods: Any) -> tuple[int, bool]:
    """Returns how many of the bites start a brood, and whether any leaves latent hypnozoites."""
    victims, batches, wakings, bite = people.chosen, people.words, people.spare, people.bite
    is_on, keys, starting, has_latent = people.rules.is_on, people.rules.keys, np.uint64(0), False
    start_stream(people, people.step_seed ^ _ON_BITE, 2 * bites)
    for each in range(np.uint64(bites)):
        bite.is_imported, bite.starts_brood = int64(each) >= local, True
        bite.hypnozoites, bite.latent_days = batches[each], 0
        hooks.on_bite(is_on, (Person(people, victims[each]), bite, keys))
        batches[each], wakings[each] = min(max(bite.hypnozoites, 0), ENDLESS), 0
        if bite.latent_days > 0:
            steps = min(bite.latent_days * people.plan.steps_per_day, 1e8)
            wakings[each], has_latent = people.now + int(steps + 1), True
        broods[starting] = victims[each]
        starting += np.uint64(bite.starts_brood)
    return int64(starting), has_latent


@inline
def _choose_victims(people: People, first: int, count: int, imported: bool) -> int:
    """List their slots from the place `first` on. Returns the place after the last."""
    if count == 0:
        return first
    population, numbers, strata = people.population, people.words, people.found
    stream = people.step_seed ^ (_IMPORTED if imported else _LOCAL)
    picker = population.by_people if imported else population.by_bites
    fill_random(numbers, count, stream)
    if population.uneven:
        for each in range(np.uint64(count)):
            numbers[each], strata[each] = pick_uneven(population, picker, numbers[each])
    else:
        humans = population.humans
        for each in range(np.uint64(count)):
            numbers[each], strata[each] = pick_even(humans, numbers[each])
    if population.by_age and not imported:
        count = _spare_by_age(people, count, word(stream, 0))
    victims = people.chosen[first:]
    if len(people.lookup):
        for each in range(np.uint64(count)):
            victims[each] = slot_of(people, int64(numbers[each]))
    else:
        copy(victims, numbers, count)
    if not people.are_alike:
        for each in range(np.uint64(count)):
            note_traits(people, victims[each], int64(numbers[each]), strata[each])
    return first + count


@inline
def _spare_by_age(people: People, count: int, stream: Any) -> int:
    """Keep each of the people who were picked with a chance in proportion to their ψ."""
    population, numbers, strata = people.population, people.words, people.found
    chances, randoms = people.chosen, people.spare  # no victim is listed yet
    to_word = (BIT_PATTERNS - 1) / population.most_biting
    fill_random(randoms, count, stream)
    for each in range(np.uint64(count)):
        biting = population.biting_by_age[age_class_of(people, int64(numbers[each]))]
        chances[each] = int(min(biting * to_word, BIT_PATTERNS - 1))
    return sift_pairs(numbers, strata, count, randoms, chances)


@inline
def _release_new(people: People, first: int) -> None:
    """Hypnozoites that were laid in mid-step have half of it in which to leave."""
    plan, stream = people.plan, people.step_seed ^ _EARLY
    both = plan.activating[1] + plan.dying[1]
    hits = few(word(stream, 1), (people.pool_size - first) * both)
    if hits:
        activations = successes(hits, word(stream, 2), plan.activating[1] / both)
        release(people, first, activations, hits - activations, word(stream, 0))


@inline
def marginal_effect(exposure: Any, saturation: float) -> Any:
    """About what one more bite adds in somebody so exposed, relative to a lone bite."""
    return 1 / (1 + (exposure * saturation) ** 2)


@inline
def _weigh_bites(people: People, bites: int) -> None:
    """These totals have known means, so calibration can allow for the chance in them."""
    levels, per_bite = people.levels, people.rules.keys.hypnozoites_per_bite
    for each in range(np.uint64(bites)):
        exposure = 1.0 if people.are_alike else people.persons[people.chosen[each]].exposure
        batch = people.words[each] / per_bite if per_bite else 1.0
        weight = (1 + BATCH_WEIGHT * (batch - 1)) * marginal_effect(
            exposure, people.plan.saturation
        )
        levels.bites_for_people += weight
        levels.bites_for_mosquitoes += weight * exposure


@subroutine
def take_hold(people: People) -> None:
    """Start the broods in `people.broods` that no prophylaxis suppresses, in mid-step."""
    _drop_suppressed(people)
    counts, broods, count = people.site.counts, people.broods, people.brood_count
    relapses = how_many(count, RELAPSE, broods)
    counts.relapses += relapses
    counts.primary_infections += count - relapses
    rules, brood, now = people.rules, people.brood, people.now
    stream, mean_steps = (
        people.step_seed ^ _RECOVERY,
        1 / (rules.keys.recovery_rate * people.plan.step),
    )
    if people.are_alike:
        start_broods_alike(people, stream, mean_steps, now + 1.5)
        return
    densities, is_on, keys = people.densities, rules.is_on, rules.keys
    start_stream(people, people.step_seed ^ _ON_BROOD, 2 * count)
    for each in range(np.uint64(count)):
        brood.density = brood.virulence = 1
        hooks.on_new_brood(is_on, (Person(people, host_of(broods[each])), brood, keys))
        densities[each] = brood.density
    start_broods(people, stream, mean_steps, now + 1.5)


@inline
def _drop_suppressed(people: People) -> None:
    broods, count, ends = people.broods, people.brood_count, people.found
    if people.now < people.rounds_protect_until:
        for each in range(np.uint64(count)):
            catch_up(people, host_of(broods[each]))
    if people.now < people.protection_ends:
        persons = people.persons
        for each in range(np.uint64(count)):
            ends[each] = persons[host_of(broods[each])].protected_until
        people.brood_count = sift(broods, count, broods, ends, people.now)
