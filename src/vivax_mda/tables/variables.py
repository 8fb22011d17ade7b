"""Every variable that a table can have: its extra dimensions, units and meaning."""

from typing import NamedTuple


class Variable(NamedTuple):
    meaning: str
    units: str | None = "1"  # None for text
    dims: tuple[str, ...] = ()  # besides those of the grid


def _probability(name: str, meaning: str, dims: tuple[str, ...] = ()) -> dict[str, Variable]:
    return {
        name: Variable(meaning, dims=dims),
        f"{name}_lower": Variable(f"lower end of the 95% interval of {name}", dims=dims),
        f"{name}_upper": Variable(f"upper end of the 95% interval of {name}", dims=dims),
    }


COUNTS = ("eliminated", "replicates")
VARIABLES = {
    **_probability(
        "p_elimination", "probability of no infection in people or mosquitoes at the end"
    ),
    "eliminated": Variable("replicates with no infection at the end"),
    "replicates": Variable("replicates run; 0 where there is no malaria"),
    **_probability("p_no_blood_stage", "probability of no blood-stage infection at the end"),
    **_probability(
        "p_no_local_infection",
        "probability of no locally acquired infection in the last three years",
    ),
    **_probability("gain", "p_elimination minus that of the least-burden timing"),
    "fewest_rounds": Variable("fewest rounds whose p_elimination reaches the target; NaN if none"),
    "fewest_rounds_assured": Variable("fewest rounds whose p_elimination_lower reaches the target"),
    "final_prevalence": Variable("mean share of people with blood-stage infection at the end"),
    "infections": Variable("mean primary infections and relapses from the first round to the end"),
    "infections_averted": Variable(
        "mean infections fewer than with no rounds and no vector control"
    ),
    "relapse_share": Variable("share of those infections that are relapses"),
    "doses": Variable("mean doses given"),
    "radical_cure_doses": Variable("mean doses that included radical cure"),
    "never_treated": Variable("mean share of people who got no dose"),
    "population": Variable("people"),
    "equilibrium_m0": Variable("mosquitoes per person on day 0"),
    "equilibrium_prevalence": Variable("yearly mean prevalence before the campaign"),
    "peak_day": Variable("day of the year on which equilibrium prevalence peaks", "d"),
    "end_day": Variable("day of the verdict", "d"),
    "burden": Variable("Z by the deterministic model, in which everybody gets both drugs", "d"),
    "starts_at_best": Variable("starts of the search that ended within 0.1% of the least burden"),
    "engine_used": Variable("stochastic engine", None),
    "mosquito_model": Variable("regulated or unregulated", None),
    "schedule": Variable("the round days in words", None),
    "note": Variable("what to bear in mind about this point", None),
    "faded_out": Variable("share of replicates with no infection left when the campaign began"),
    "round_day": Variable("day of each round", "d", ("round",)),
    "interval": Variable(
        "x0, from peak prevalence to the first round, then the gaps", "d", ("round",)
    ),
    "start_burden": Variable("burden at which each start ended, best first", "d", ("start",)),
    "start_interval": Variable("intervals at which each start ended", "d", ("start", "round")),
    **_probability("p_elimination_over_time", "probability of no infection", ("day",)),
    **_probability(
        "p_no_blood_stage_over_time", "probability of no blood-stage infection", ("day",)
    ),
    "prevalence_over_time": Variable(
        "mean share of people with blood-stage infection", dims=("day",)
    ),
    "liver_stage_over_time": Variable("mean share of people with hypnozoites only", dims=("day",)),
    "blood_stage_quantile": Variable("quantiles of I over replicates", dims=("day", "level")),
    "liver_stage_quantile": Variable("quantiles of L over replicates", dims=("day", "level")),
}

_PER_DAY = (
    "biting_rate",
    "mosquito_death_rate",
    "sporogony_rate",
    "recovery_rate",
    "activation_rate",
    "hypnozoite_death_rate",
)
_IN_DAYS = ("day", "least_interval", "vector_control_start")


def axis_units(name: str) -> str:
    special = {"importation": "0.001 common_year-1", "burn_in_years": "common_year"}
    in_days = name in _IN_DAYS or name.endswith("_days")
    return special.get(name, "d-1" if name in _PER_DAY else "d" if in_days else "1")
