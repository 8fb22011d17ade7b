"""The yardstick: the paper's Algorithm 1 in NumPy, one replicate at a time.

Each day it evaluates seven integrals over the whole bite history, and draws the twelve
reactions in one call. Whatever depends on age alone (the exponentials) is computed once.
Like the paper's, its history starts on day 0.
"""

import numpy as np

import vivax_mda as vm
from vivax_mda.calibration.equilibrium import start_of
from vivax_mda.model.scenario import rates_of
from vivax_mda.model.within_host import bite_at

COMPARTMENTS = ("S", "I", "L", "Sm", "Em", "Im")
# Each reaction takes one from a compartment and adds one to another; None is the outside.
REACTIONS = (
    ("S", "I"),
    ("L", "I"),
    ("L", "I"),
    ("L", "S"),
    ("I", "S"),
    ("I", "L"),
    (None, "Sm"),
    ("Sm", "Em"),
    ("Em", "Im"),
    ("Sm", None),
    ("Em", None),
    ("Im", None),
)
CHANGES = np.array([[(to == c) - (out == c) for c in COMPARTMENTS] for out, to in REACTIONS])


def first_counts(scenario: vm.Scenario) -> np.ndarray:
    start = start_of(scenario)
    return np.rint(np.array(start.humans + start.mosquitoes) * scenario.humans).astype(int)


def replicate(scenario: vm.Scenario, days: int, seed: int) -> np.ndarray:
    random, rates, humans = np.random.default_rng(seed), rates_of(scenario), scenario.humans
    dormant, relapsing, primary = bite_at(rates, np.arange(days, 0, -1) - 0.5)
    state, forces, path = first_counts(scenario), np.zeros(days), np.zeros((days, 6), int)
    death = rates.mosquito_death
    for day in range(days):
        s, i, liver, sm, em, im = path[day] = state
        force = forces[day] = rates.infecting * im / humans
        past, ages = forces[: day + 1], slice(days - day - 1, None)
        x, y, p = rates.per_bite * dormant[ages], rates.per_bite * relapsing[ages], primary[ages]
        one_y, one_xy, hidden = 1 + y, 1 + x + y, (1 - p) * x
        u = past @ ((p + y) / one_y)
        d = past @ (hidden / (one_y * one_xy))
        _v = past @ (x / (1 + x))  # Algorithm 1 asks for p every day, though only rounds use it
        g = past @ (hidden / one_xy**2)
        e = past @ (hidden / one_y**2)
        r = past @ ((p * (1 + x) + y) / one_xy**2)
        f = past @ ((p + y) / one_y**2)
        p1 = np.exp(-u - d) * r / -np.expm1(-u)
        p2 = np.exp(-u) * f / -np.expm1(-u) - p1
        k1, k_total = np.exp(-d) * g / -np.expm1(-d), e / -np.expm1(-d)
        birth = death * (1 + scenario.seasonal_amplitude * np.cos(2 * np.pi * day / 365))
        means = [
            force * s,
            force * liver,
            rates.activation * k_total * liver,
            rates.hypnozoite_death * k1 * liver,
            rates.recovery * p1 * i,
            rates.recovery * p2 * i,
            birth * (sm + em + im),
            rates.exposing * i / humans * sm,
            rates.sporogony * em,
            death * sm,
            death * em,
            death * im,
        ]
        state = np.maximum(state + random.poisson(means) @ CHANGES, 0)
    return path
