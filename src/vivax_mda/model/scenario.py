"""A setting and a campaign: every parameter of the model, with its default and range."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from vivax_mda import limits
from vivax_mda.quantities import SHARE, Choice, Number, is_list, listed, refusal
from vivax_mda.settings import Settings, key

YEAR = 365
PAPER_M0 = 0.38
_INDIVIDUAL_KEYS = (
    "coverage",
    "coverage_correlation",
    "radical_cure_ineligible",
    "prophylaxis_days",
)
DRUG_KEYS = ("p_blood", "p_rad", *_INDIVIDUAL_KEYS)
VECTOR_CONTROL_KEYS = ("vector_control", "vector_control_start", "vector_control_days")
# Two ways to say one thing. A later layer of a study that gives one withdraws the other.
TRANSMISSION_TARGETS = ("prevalence", "m0")
ALTERNATIVES = (TRANSMISSION_TARGETS, ("seasonal_amplitude", "monthly_abundance"))

_POSITIVE_SHARE = Number(0, 1, "share", open_low=True)
_DAYS = Number(0, limits.DAYS, "days")


class _Coverage:
    def __str__(self) -> str:
        return f"{SHARE}, or a list with one for each round"

    def __call__(self, value: object) -> float | tuple[float, ...]:
        shares = tuple(map(SHARE, listed(value)))
        if not shares:
            raise refusal(value, str(self))
        return shares if len(shares) > 1 else shares[0]


class _Months:
    def __str__(self) -> str:
        return "twelve numbers of at least 0, not all 0, January first"

    def __call__(self, value: object) -> tuple[float, ...]:
        months = tuple(map(Number(0, 1e9), listed(value)))
        if len(months) != 12 or not any(months):
            count = f"that is {len(months)}" if is_list(value) and len(months) != 12 else ""
            raise refusal(value, str(self), count)
        return months


class Scenario(Settings):
    """A place and a campaign. Rates are per day, and the defaults are the paper's.

    Immutable and validated; `docs/study.md` describes every key.
    """

    humans: int = key(10_000, Number(limits.FEWEST_HUMANS, limits.HUMANS, "whole"), "People (T_h).")
    prevalence: float | None = key(
        None,
        Number(0, 1, "share", open_low=True, open_high=True),
        "Yearly mean share with blood-stage infection before the campaign. Sets `m0`.",
    )
    m0: float | None = key(
        None,
        Number(0, 1000, open_low=True),
        f"Mosquitoes per person on day 0. {PAPER_M0} if `prevalence` is not given either.",
    )
    biting_rate: float = key(
        80 / YEAR, Number(0, 3, "rate", open_low=True), "Bites on people by one mosquito (a)."
    )
    transmission_to_human: float = key(
        0.5, _POSITIVE_SHARE, "Chance that an infectious bite infects (b)."
    )
    transmission_to_mosquito: float = key(
        0.23, _POSITIVE_SHARE, "Chance that biting a blood-stage carrier infects (c)."
    )
    mosquito_death_rate: float = key(0.1, Number(0.005, 1, "rate"), "Mosquito deaths (g).")
    sporogony_rate: float = key(
        1 / 12, Number(0.005, 1, "rate"), "Exposed mosquitoes turning infectious (n)."
    )
    seasonal_amplitude: float = key(
        0.1, Number(0, 1, "share", open_high=True), "Swing of the mosquito birth rate (η)."
    )
    monthly_abundance: tuple[float, ...] | None = key(
        None, _Months(), "Relative mosquito abundance by month, in place of the cosine."
    )
    mosquitoes: str = key(
        "unregulated",
        Choice(("unregulated", "regulated")),
        "Whether abundance drifts at random, as in the paper, or returns to its seasonal course.",
    )
    recovery_rate: float = key(
        1 / 60, Number(limits.SLOWEST_RATE, 1, "rate"), "Clearance of a blood-stage brood (γ)."
    )
    activation_rate: float = key(1 / 332, Number(0, 0.2, "rate"), "Hypnozoite activation (α).")
    hypnozoite_death_rate: float = key(1 / 425, Number(0, 1, "rate"), "Hypnozoite death (μ).")
    hypnozoites_per_bite: float = key(8.5, Number(0, 50), "Mean hypnozoites from a bite (ν).")
    importation: float = key(
        0.0, Number(0, 10_000, "rate", rate_days=YEAR), "Imported infections per 1000 people."
    )
    p_blood: float = key(0.9, SHARE, "Chance that a dose clears the blood stage.")
    p_rad: float = key(0.9, SHARE, "Chance that a dose kills a given hypnozoite.")
    coverage: float | tuple[float, ...] = key(1.0, _Coverage(), "Share treated in a round.")
    coverage_correlation: float = key(
        0.0, SHARE, "0: each round reaches people at random. 1: always the same people (ρ)."
    )
    radical_cure_ineligible: float = key(0.0, SHARE, "Share who get only the blood-stage drug.")
    prophylaxis_days: float = key(
        0.0, Number(0, 10 * YEAR, "days"), "How long a dose suppresses new blood-stage infections."
    )
    vector_control: float = key(0.0, SHARE, "Cut in mosquito abundance.")
    vector_control_start: float | None = key(
        None, _DAYS, "Day on which the cut starts. The end of the burn-in if not given."
    )
    vector_control_days: float | None = key(
        None, _DAYS, "How long the cut lasts. For good if not given."
    )
    burn_in_years: int = key(5, Number(0, 40, "whole"), "Years simulated before the campaign.")
    follow_up_days: int = key(
        2190, Number(30, 50 * YEAR, "whole"), "Days from the first round to the verdict."
    )
    step_days: float = key(
        1.0,
        Number(1 / limits.STEPS_PER_DAY, 1, "days"),
        "Longest stochastic step (τ). Shortened to divide a day, and where rates are high.",
    )

    def __init__(self, /, **keys: Any) -> None:
        if keys.get("prevalence") is None and keys.get("m0") is None:
            keys["m0"] = PAPER_M0
        super().__init__(**keys)

    def replace(self, **changes: Any) -> "Scenario":
        """A validated copy with some keys changed. `prevalence` and `m0` displace each other."""
        return Scenario(**layered(self.__dict__, changes))

    def _conflicts(self) -> list[str]:
        problems = []
        if self.prevalence is not None and self.m0 is not None:
            problems.append(
                f"prevalence and m0: got both ({self.prevalence:g} and {self.m0:g}), "
                "expected one, since each sets the other"
            )
        if self.monthly_abundance and self.seasonal_amplitude != DEFAULTS["seasonal_amplitude"]:
            problems.append(
                "seasonal_amplitude and monthly_abundance: got both, "
                "expected one, since the months replace the cosine"
            )
        if self.activation_rate + self.hypnozoite_death_rate < limits.SLOWEST_RATE:
            problems.append(
                f"activation_rate and hypnozoite_death_rate: got {self.activation_rate:g} and "
                f"{self.hypnozoite_death_rate:g}, expected a sum of at least "
                f"{limits.SLOWEST_RATE:g} per day, or hypnozoites would pile up for ever"
            )
        return problems


DEFAULTS = {name: field.default for name, field in Scenario.model_fields.items()}


def layered(*layers: Mapping[str, Any]) -> dict[str, Any]:
    """Merge scenario keys, later layers winning."""
    merged: dict[str, Any] = {}
    for layer in layers:
        for pair in ALTERNATIVES:
            if any(layer.get(name) is not None for name in pair):
                merged = {name: value for name, value in merged.items() if name not in pair}
        merged |= layer
    return merged


def with_defaults(scenario: Scenario, *names: str) -> Scenario:
    return scenario.model_copy(update={name: DEFAULTS[name] for name in names})


def without_campaign(scenario: Scenario) -> Scenario:
    """The place alone: what scenarios that can share a burn-in have in common."""
    return with_defaults(scenario, *DRUG_KEYS, *VECTOR_CONTROL_KEYS, "follow_up_days")


def deterministic_only(scenario: Scenario) -> Scenario:
    """What the deterministic model, per person, depends on."""
    return with_defaults(scenario, "humans", "mosquitoes", "step_days", *_INDIVIDUAL_KEYS)


def transmission_only(scenario: Scenario) -> Scenario:
    """What the deterministic equilibrium depends on."""
    return with_defaults(without_campaign(deterministic_only(scenario)), "burn_in_years")


def unseen_by_deterministic_model(scenario: Scenario) -> tuple[str, ...]:
    """The keys in use that tell one person from another."""
    partial = any(share < 1 for share in listed(scenario.coverage))
    used = (name for name in _INDIVIDUAL_KEYS if getattr(scenario, name) != DEFAULTS[name])
    return tuple(name for name in used if partial or not name.startswith("coverage"))


class Rates(NamedTuple):
    """A scenario's rates in the form that kernels take."""

    infecting: float  # a b
    exposing: float  # a c
    mosquito_death: float
    sporogony: float
    recovery: float
    activation: float
    hypnozoite_death: float
    per_bite: float
    importation: float  # per person and day
    p_blood: float
    p_rad: float


def rates_of(scenario: Scenario) -> Rates:
    return Rates(
        infecting=scenario.biting_rate * scenario.transmission_to_human,
        exposing=scenario.biting_rate * scenario.transmission_to_mosquito,
        mosquito_death=scenario.mosquito_death_rate,
        sporogony=scenario.sporogony_rate,
        recovery=scenario.recovery_rate,
        activation=scenario.activation_rate,
        hypnozoite_death=scenario.hypnozoite_death_rate,
        per_bite=scenario.hypnozoites_per_bite,
        importation=scenario.importation / (1000 * YEAR),
        p_blood=scenario.p_blood,
        p_rad=scenario.p_rad,
    )
