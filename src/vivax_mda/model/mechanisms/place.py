"""The place: its people, how much malaria they have, and the clock of a run."""

from __future__ import annotations

from typing import Any

from vivax_mda.basics import limits
from vivax_mda.basics.quantities import YEAR, Number, listed
from vivax_mda.basics.settings import Acts, Settings, key
from vivax_mda.model.mechanism import Mechanism
from vivax_mda.model.outputs import Outcome, Output, averted, count, lasting_chance, level

PAPER_M0 = 0.38
ANY_INFECTION = ("blood_stage", "liver_stage", "infected_mosquitoes")
_NEW_BROODS = ("primary_infections", "relapses")


class _Names:
    def __str__(self) -> str:
        return "a list of keys"

    def __call__(self, value: object) -> tuple[str, ...]:
        return tuple(name for each in listed(value) for name in str(each).replace(",", " ").split())


def _faded_out(outcome: Outcome) -> Any:
    """A day's record is made before its rounds."""
    left = sum(outcome.series[name][outcome.row(outcome.began)] for name in ANY_INFECTION)
    return (left == 0) & (outcome.elimination_day <= outcome.began)


class Place(Mechanism):
    class Keys(Settings):
        humans: int = key(
            10_000,
            Number(limits.FEWEST_HUMANS, limits.HUMANS, "whole"),
            "People (T_h).",
            Acts.BY_CHANCE,
            of_hosts=False,
            mean_field=True,
        )
        prevalence: float | None = key(
            None,
            Number(0, 1, "share", open_low=True, open_high=True),
            "Yearly mean share with blood-stage infection before the campaign. Sets `m0`.",
            mean_field=True,
            sets="transmission",
            of_hosts=False,
        )
        m0: float | None = key(
            None,
            Number(0, 1000, open_low=True),
            f"Mosquitoes per person at risk on day 0. {PAPER_M0} if nothing else sets it.",
            mean_field=True,
            sets="transmission",
            of_hosts=False,
        )
        burn_in_years: int = key(
            5,
            Number(0, 40, "whole"),
            "Years simulated before the campaign.",
            Acts.IN_BURN_IN,
            mean_field=True,
        )
        follow_up_days: int = key(
            2190,
            Number(30, 50 * YEAR, "whole"),
            "Days from the first round to the verdict.",
            Acts.AT_VERDICT,
            mean_field=True,
        )
        step_days: float = key(
            1.0,
            Number(1 / limits.STEPS_PER_DAY, 1, "days"),
            "Longest stochastic step (τ). Shortened to divide a day, and where rates are high.",
            Acts.BY_CHANCE,
            mean_field=True,
        )
        adaptable: tuple[str, ...] = key(
            (),
            _Names(),
            "Keys whose values are only guesses, and give way to the place's data. A preset sets "
            "this list, and a key that you give is taken off it.",
            mean_field=True,
            of_hosts=False,
        )

    outputs = (
        lasting_chance(
            "eliminated", "no infection in people or mosquitoes", "p_elimination", *ANY_INFECTION
        ),
        lasting_chance(
            "no_blood_stage", "no blood-stage infection", "p_no_blood_stage", "blood_stage"
        ),
        Output(
            "faded_out",
            "no infection left when the campaign began",
            "level",
            _faded_out,
            variable="faded_out",
        ),
        level(
            "blood_stage",
            "people with blood-stage infection (I)",
            variable="final_prevalence",
            curve_variable="prevalence_over_time",
            per="people",
        ),
        level(
            "liver_stage",
            "people with hypnozoites only (L)",
            curve_variable="liver_stage_over_time",
            per="people",
        ),
        count("infections", "primary infections and relapses", *_NEW_BROODS),
        averted("infections_averted", "infections fewer than with no campaign", *_NEW_BROODS),
    )
    topic = "Elimination"
    assumption = (
        "It means no infection in any person or mosquito. The verdict falls {{ follow_up_days }} "
        "days after the first round, or among options after the campaign's start. Runs start from "
        "the calibrated state{% if burn_in_years %}, {{ burn_in_years }} years before the campaign"
        "{% endif %}."
    )


def burn_in_end(scenario: Place.Keys) -> int:
    """The day on which the campaign's first year begins."""
    return scenario.burn_in_years * YEAR
