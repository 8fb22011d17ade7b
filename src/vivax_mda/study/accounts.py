"""What turns a campaign's counts into its cost and its harm. No run depends on any of it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from vivax_mda.basics.errors import unknown_key
from vivax_mda.basics.quantities import SHARE, Number, refusal
from vivax_mda.basics.ranges import Range, read_range
from vivax_mda.model.mechanisms import MECHANISMS, USES
from vivax_mda.model.mechanisms.screening import G6PD_TEST
from vivax_mda.model.scenario import Scenario

PRICE = Number(0, 10**12)
G6PD_KEYS = ("g6pd_deficiency", "g6pd_sensitivity")


def price_term(price: str) -> str:
    return f"cost_{price}"


# Every term, by the name of the column in which a sites table can give it.
TERMS = {price_term(price): PRICE for price in USES} | dict.fromkeys(G6PD_KEYS, SHARE)


@dataclass(frozen=True)
class Accounts:
    """Those of one grid point."""

    terms: dict[str, float | Range] = field(default_factory=dict)
    sites_own: tuple[str, ...] = ()  # terms from the site's row, whose ranges are drawn apart
    is_priced: bool = False  # whether the experiment gives any price
    unpriced: tuple[str, ...] = ()  # the prices that its cost needs and that are not given


def prices_needed(scenario: Scenario, rounds: int, terms: Mapping[str, Any]) -> set[str]:
    needed = {price for each in MECHANISMS for price in each.prices_needed(scenario, rounds)}
    has_radical_cure = (
        (rounds and scenario.p_rad and scenario.radical_cure_success)
        or ("dose" in needed and scenario.reactive_people and scenario.routine_radical_cure)
        or ("better_care" in needed and scenario.routine_radical_cure)
        or scenario.new_routine_radical_cure
    )
    if has_radical_cure and terms.get("g6pd_sensitivity"):
        needed.add(G6PD_TEST.price)
    return needed


@dataclass(frozen=True)
class NumberOrRange:
    number: Number

    def __str__(self) -> str:
        return f"{self.number}, or a range"

    def __call__(self, value: object) -> float | Range:
        bounds = read_range(value, self.number)
        return self.number(value) if bounds is None else bounds


class Prices:
    def __str__(self) -> str:
        return f"a number or a range for any of {', '.join(USES)}"

    def __call__(self, value: object) -> dict[str, float | Range]:
        if not isinstance(value, Mapping) or not value:
            raise refusal(value, f"indented keys below it: {self}")
        prices, faults = {}, []
        for name, price in value.items():
            try:
                if name == "currency":
                    raise ValueError("cannot stand here; put it beside costs, not under it")
                if name not in USES:
                    raise ValueError(unknown_key(name, USES))
                prices[name] = NumberOrRange(PRICE)(price)
            except ValueError as error:
                faults.append(f"{name}: {error}")
        if faults:
            raise ValueError("; also ".join(faults))
        return prices


class Budget:
    def __str__(self) -> str:
        return "an amount of money from 0 up, such as 250000 or 250,000"

    def __call__(self, value: object) -> float:
        for number in (Number(0, 10**15, "whole"), Number(0, 10**15)):
            try:
                return float(number(value))
            except ValueError:
                continue
        raise refusal(value, str(self))


class FixedSites:
    def __str__(self) -> str:
        return "sites' names, each with an option's name, as in {Coast: MDA}"

    def __call__(self, value: object) -> dict[str, str]:
        if not isinstance(value, Mapping) or not all(isinstance(v, str) for v in value.values()):
            raise refusal(value, str(self))
        return dict(value)
