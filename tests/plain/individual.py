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


def cared_for(scenario, force, days, random):
    """One person's illnesses and treatments from day 0, and their state on the last day."""
    s, leaving = scenario, scenario.activation_rate + scenario.hypnozoite_death_rate
    eligible = random.random() >= s.radical_cure_ineligible
    now, hypnozoites, broods, due, protected_until = -1500.0, 0, 0, np.inf, -np.inf
    illnesses = treatments = 0
    while True:
        rates = force, hypnozoites * leaving, broods * s.recovery_rate
        now += random.exponential(1 / sum(rates))
        if min(now, due) >= days:
            return illnesses, treatments, hypnozoites, broods > 0
        if due <= now:
            now, due, treatments = due, np.inf, treatments + (due >= 0)
            broods *= random.random() >= s.routine_p_blood
            hypnozoites *= not (eligible and random.random() < s.routine_radical_cure)
            protected_until = now + s.routine_prophylaxis_days
            continue
        pick, starts = random.random() * sum(rates), False
        if pick < force:
            hypnozoites += random.geometric(1 / (1 + s.hypnozoites_per_bite)) - 1
            starts = True
        elif pick < force + rates[1]:
            hypnozoites -= 1
            starts = random.random() < s.activation_rate / leaving
        else:
            broods -= 1
        if starts and now >= protected_until:
            broods += 1
            if due == np.inf and random.random() < s.symptomatic_share:
                illnesses += now >= 0
                if random.random() < s.care_seeking:
                    due = now + s.treatment_delay_days
