"""The closure by direct quadrature over the whole history, sharing no code with the package."""

import numpy as np


def expm(matrices):
    """By scaling and squaring; scipy's is slow on thousands of small matrices."""
    small, one = matrices / 2**16, np.eye(3)
    series = one + small @ (one + small @ (one + small @ (one + small / 4) / 3) / 2)
    return np.linalg.matrix_power(series, 2**16)


def bite_states(scenario, born, now, rounds):
    """(h, A, P) on day `now` of bites made on the days `born`, by matrix exponentials."""
    alpha, gamma = scenario.activation_rate, scenario.recovery_rate
    flow = np.array(
        [[-alpha - scenario.hypnozoite_death_rate, 0, 0], [alpha, -gamma, 0], [0, 0, -gamma]]
    )
    dose = np.array([1 - scenario.p_rad, 1 - scenario.p_blood, 1 - scenario.p_blood])
    states, clock = np.tile([1.0, 0.0, 1.0], (len(born), 1)), np.array(born, float)
    for number, stop in enumerate([*rounds, now]):
        before = clock <= stop
        spans, which = np.unique(stop - clock[before], return_inverse=True)
        if len(spans):
            states[before] = np.einsum(
                "nij,nj->ni", expm(spans[:, None, None] * flow)[which], states[before]
            )
        clock[before] = stop
        if number < len(rounds):
            states[before] *= dose
    return states.T


def closure_of(scenario, weights, states):
    x, y, P = (
        scenario.hypnozoites_per_bite * states[0],
        scenario.hypnozoites_per_bite * states[1],
        states[2],
    )
    spared = (1 - scenario.p_rad) * x
    u = weights @ ((P + y) / (1 + y))
    d = weights @ ((1 - P) * x / ((1 + y) * (1 + x + y)))
    v = weights @ (x / (1 + x))
    g = weights @ ((1 - P) * x / (1 + x + y) ** 2)
    e = weights @ ((1 - P) * x / (1 + y) ** 2)
    r = weights @ ((P * (1 + x) + y) / (1 + x + y) ** 2)
    f = weights @ ((P + y) / (1 + y) ** 2)
    z = weights @ ((1 - P) * spared / ((1 + y) * (1 + y + spared)))
    with np.errstate(invalid="ignore", divide="ignore"):
        p1 = np.exp(-u - d) * r / -np.expm1(-u)
        return {
            "p": np.exp(-v) * np.expm1(v - u - d) / np.expm1(-u),
            "p1": p1,
            "p2": np.exp(-u) * f / -np.expm1(-u) - p1,
            "k1": np.exp(-d) * g / -np.expm1(-d),
            "kT": e / -np.expm1(-d),
            "D_l": np.exp(-z) * np.expm1(z - d) / np.expm1(-d),
            "prob_blood_stage": -np.expm1(-u),
            "prob_susceptible": np.exp(-u - d),
            "integrals": (u, d, g, e, r, f),
        }


def closure(scenario, force, now, rounds=(), since=0):
    """Gauss-Legendre quadrature between the rounds given so far."""
    points, weights = np.polynomial.legendre.leggauss(150)
    edges = np.array([since, *rounds, now], float)
    halves = np.diff(edges)[:, None] / 2
    born = (edges[:-1, None] + halves * (points + 1)).ravel()
    states = bite_states(scenario, born, now, rounds)
    return closure_of(scenario, (halves * weights).ravel() * force(born), states)
