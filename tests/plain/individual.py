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
        uniform = random.random(people)[host] if together else random.random(len(host))
        ongoing &= ~((began < day) & (uniform < scenario.p_blood))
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
            now, due = due, np.inf
            if now >= 0:
                treatments += 1
            if random.random() < s.routine_p_blood:
                broods = 0
            if eligible and random.random() < s.routine_radical_cure:
                hypnozoites = 0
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
                if now >= 0:
                    illnesses += 1
                if random.random() < s.care_seeking:
                    due = now + s.treatment_delay_days


def years_of_exposure(scenario, force, exposure, age):
    """Solve dx/da = f / (f + 1) - x / τ up to an age, under a steady force a day."""
    ages = (np.arange(400) + 0.5) * age / 400
    bites = 365 * force * exposure * biting_at(scenario, ages)
    return np.mean(bites / (bites + 1) * np.exp((ages - age) / scenario.immunity_lasts_years)) * age


def biting_at(scenario, age):
    """ψ over its mean, which is known in closed form where ages are exponential."""
    spared = 1 - scenario.newborn_exposure
    return (1 - spared * np.exp(-age / 8)) / (1 - spared * 8 / (8 + scenario.mean_age))


def immune_person(scenario, force, days, random):
    """As `cared_for`, for somebody of a random exposure and age. Adds their infectiousness."""
    s, age = scenario, random.exponential(scenario.mean_age)
    exposure = random.lognormal(-s.biting_variance / 2, s.biting_variance**0.5)
    years, own = years_of_exposure(s, force, exposure, age), exposure * biting_at(s, age)
    left = [
        1 / (1 + (years / h) ** 3) for h in (s.parasite_immunity_years, s.clinical_immunity_years)
    ]
    density = s.immunity_floor + (1 - s.immunity_floor) * left[0]
    theirs = {
        "recovery_rate": s.recovery_rate / density,
        "symptomatic_share": s.symptomatic_share * left[1],
    }
    outcome = cared_for(s.model_copy(update=theirs), force * own, days, random)
    return *outcome, outcome[-1] * own * density
