"""People under a given force of infection, in continuous time, one parasite at a time."""

import numpy as np


def hosts(scenario, force, days, rounds, people, random, together):
    """Each person's hypnozoites and broods on the last day, from none on day 0.

    A dose clears a person's broods `together`, as the individual engine does, or else each
    on its own, as the closure assumes.
    """
    leaving = scenario.activation_rate + scenario.hypnozoite_death_rate
    bitten = np.repeat(np.arange(people), random.poisson(force * days, people))
    when = random.uniform(0, days, len(bitten))
    batch = random.geometric(1 / (1 + scenario.hypnozoites_per_bite), len(bitten)) - 1
    owner, laid = np.repeat(bitten, batch), np.repeat(when, batch)
    gone = laid + random.exponential(1 / leaving, len(owner))
    alive = np.ones(len(owner), bool)
    for day in rounds:
        alive &= ~((laid < day) & (day < gone) & (random.random(len(owner)) < scenario.p_rad))

    relapses = (
        alive & (gone < days) & (random.random(len(owner)) < scenario.activation_rate / leaving)
    )
    host, began = np.concatenate([bitten, owner[relapses]]), np.concatenate([when, gone[relapses]])
    ongoing = began + random.exponential(1 / scenario.recovery_rate, len(host)) > days
    for day in rounds:
        luck = random.random(people)[host] if together else random.random(len(host))
        ongoing &= ~((began < day) & (luck < scenario.p_blood))
    return tuple(
        np.bincount(each, minlength=people)
        for each in (owner[alive & (gone > days)], host[ongoing])
    )
