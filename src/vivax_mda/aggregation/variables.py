"""Every variable that a table can have: its extra dimensions, units and meaning."""

from collections.abc import Iterator
from typing import NamedTuple

from vivax_mda.aggregation.estimates import range_names
from vivax_mda.aggregation.uncertain import WITH_SPREAD
from vivax_mda.basics.quantities import Number
from vivax_mda.basics.settings import declared
from vivax_mda.model.mechanisms import OUTPUTS
from vivax_mda.model.scenario import KEYS
from vivax_mda.study.options import Options
from vivax_mda.tasks.frequencies import PERCENTILES


class Variable(NamedTuple):
    meaning: str
    units: str | None = "1"  # None for text
    dims: tuple[str, ...] = ()  # besides those of the grid


def _with_interval(name: str, meaning: str, dims: tuple[str, ...] = ()) -> dict[str, Variable]:
    return {
        name: Variable(meaning, dims=dims),
        f"{name}_lower": Variable(f"lower end of the 95% interval of {name}", dims=dims),
        f"{name}_upper": Variable(f"upper end of the 95% interval of {name}", dims=dims),
    }


def _with_band(name: str, meaning: str, dims: tuple[str, ...] = ()) -> dict[str, Variable]:
    ends = {
        f"{name}_q{level:02}": Variable(f"{level}% point of {name}", dims=dims) for level in (5, 95)
    }
    return {name: Variable(meaning, dims=dims), **ends}


def _with_both(name: str, meaning: str) -> dict[str, Variable]:
    return _with_interval(name, meaning) | _with_band(name, meaning)


def _with_range(name: str, meaning: str, dims: tuple[str, ...] = ()) -> dict[str, Variable]:
    return {
        each: Variable(f"{level}% point over all replicates of {meaning}", dims=dims)
        for each, level in zip(range_names(name), PERCENTILES, strict=True)
    }


def _of_outputs() -> Iterator[tuple[str, Variable]]:
    for output in OUTPUTS.values():
        counted = output.kind == "count"
        what = {"replicates": "mean", "people": "mean share of"}.get(
            output.per, f"share of {output.per} that are"
        )
        for name, when, dims in [
            (
                output.variable,
                ", from the first round to the end" if counted else ", as of the last day",
                (),
            ),
            (output.curve_variable, " since day 0" if counted else "", ("day",)),
        ]:
            meaning = (
                f"{'probability of' if output.kind == 'chance' else what} {output.meaning}{when}"
            )
            if name and (output.kind == "chance" or output.paired):
                yield from _with_interval(name, meaning, dims).items()
            elif name:
                yield name, Variable(meaning, dims=dims)
        if output.paired:
            yield from _with_range(output.variable, output.meaning).items()


COUNTS = ("eliminated", "replicates")
_ALL = {
    **dict(_of_outputs()),
    "cases_total": Variable("takes the place of cases where the key cases is varied"),
    "eliminated": Variable("replicates with no infection at the end"),
    "replicates": Variable("replicates run; 0 where there is nothing to simulate"),
    "faded_out": Variable("share of replicates with no infection left when the campaign began"),
    **_with_interval("gain", "the goal's probability minus that of the least-burden timing"),
    "fewest_rounds": Variable("fewest rounds with which the goal reaches the target; NaN if none"),
    "fewest_rounds_assured": Variable("the same for the lower end of the goal's interval"),
    "population": Variable("people"),
    **_with_band("people_at_risk", "mean number of people among whom transmission was simulated"),
    **_with_range("yearly_local_cases", "the year's reported local cases", ("campaign_year",)),
    **_with_range("yearly_cases", "the year's reported cases, local or not", ("campaign_year",)),
    "p_no_case": Variable("probability of no reported case at all in the final three years"),
    "prevalence_by_age": Variable(
        "yearly mean prevalence among people of those ages, before the campaign",
        dims=("age_band",),
    ),
    "illnesses_by_age": Variable(
        "illnesses per 1000 people of those ages a year, before the campaign", dims=("age_band",)
    ),
    "equilibrium_m0": Variable("mosquitoes per person on day 0"),
    "equilibrium_prevalence": Variable("yearly mean prevalence before the campaign"),
    "equilibrium_incidence": Variable("reported cases per 1000 people a year before the campaign"),
    "peak_day": Variable("day of the year on which equilibrium prevalence peaks", "d"),
    "start_day": Variable(
        "day on which the burn-in ends and the campaign's first year starts", "d"
    ),
    "end_day": Variable("day of the verdict", "d"),
    "burden": Variable("Z by the deterministic model, in which everybody gets both drugs", "d"),
    "starts_at_best": Variable("starts of the search that ended within 0.1% of the least burden"),
    "engine_used": Variable("stochastic engine", None),
    "mosquito_model": Variable("regulated or unregulated", None),
    "schedule": Variable("the round days in words", None),
    "note": Variable("what to bear in mind about this point", None),
    "timetable": Variable("the round days as dates, or counted from the campaign's start", None),
    "draws": Variable("draws of the uncertain keys that the results are means over"),
    **{
        f"{variable}_{end}": Variable(f"{end[1:].lstrip('0')}% point of {variable} over the draws")
        for variable in (*(OUTPUTS[name].variable for name in WITH_SPREAD), "equilibrium_m0")
        for end in ("q05", "q95")
    },
    "influence": Variable(
        "share of the spread of the goal's probability that an assumption explains",
        dims=("assumption",),
    ),
    **_with_interval("lead", "the goal's probability minus that of a rival option", ("rival",)),
    "adds_to": Variable(
        "1 if the option does all that a rival does and more, and otherwise 0", dims=("rival",)
    ),
    **_with_interval(
        "p_goal_everywhere", "probability that every simulated site meets the goal together"
    ),
    **_with_interval("sites_at_goal", "mean number of simulated sites that meet the goal"),
    "cases_imported": Variable("mean reported cases that were infected elsewhere, with links"),
    "cases_from_outside": Variable("those of cases_imported that no simulated site sent"),
    "cases_exported": Variable("mean reported cases at other sites that were infected here"),
    "main_origin": Variable("a site that sends this one most cases", None, ("origin_rank",)),
    "cases_from_origin": Variable("mean cases from that main_origin", dims=("origin_rank",)),
    **_with_interval(
        "gain_if_closed", "rise in the goal's probability if imports from outside were stopped"
    ),
    "local_cases_averted_if_closed": Variable("mean fall in reported local cases if they were"),
    **_with_interval("gain_everywhere_if_closed", "rise in p_goal_everywhere if they were"),
    **_with_interval("more_sites_if_closed", "rise in sites_at_goal if they were"),
    "poor_fit": Variable("1 if the model fits the site's data poorly, and otherwise 0"),
    **_with_band("cases_today", "median of the fitted reported cases a year, at today's rate"),
    **_with_band(
        "fitted_trend", "fitted relative change in the last year, of local cases if known"
    ),
    **_with_band(
        "forecast_cases",
        "median of the reported cases in the twelve months from today, with no campaign",
    ),
    "forecast_start": Variable("today, as a year and its fraction"),
    "period_start": Variable(
        "start of a period of the data, as a year and its fraction", dims=("period",)
    ),
    "period_months": Variable("months in that period", dims=("period",)),
    "observed_cases": Variable("cases reported in that period", dims=("period",)),
    "observed_imported_cases": Variable(
        "how many of them were imported; NaN if the table does not say", dims=("period",)
    ),
    **_with_band("fitted_cases", "cases fitted to that period", ("period",)),
    **_with_both("cost", "mean cost beyond that of no campaign, in the prices' currency"),
    **_with_both("cost_per_illness_averted", "cost over illnesses_averted; NaN if none are"),
    "missing_prices": Variable("the prices for want of which the cost is NaN", None),
    **_with_band(
        "radical_cures_to_deficient",
        "mean courses of radical cure given to G6PD-deficient people whom screening missed, "
        "beyond those with no campaign",
    ),
    "influence_on_illnesses": Variable(
        "share of the spread of illnesses_averted that an assumption explains", dims=("assumption",)
    ),
    "cost_by_draw": Variable("with a budget, the cost in each draw", dims=("draw",)),
    "aim_by_draw": Variable("with a budget, what the plan maximises, in each draw", dims=("draw",)),
    "round_day": Variable("day of each round", "d", ("round",)),
    "interval": Variable(
        "x0, from peak prevalence to the first round, then the gaps", "d", ("round",)
    ),
    "start_burden": Variable("burden at which each start ended, best first", "d", ("start",)),
    "start_interval": Variable("intervals at which each start ended", "d", ("start", "round")),
    "blood_stage_quantile": Variable("quantiles of I over replicates", dims=("day", "level")),
    "liver_stage_quantile": Variable("quantiles of L over replicates", dims=("day", "level")),
    "precision_met": Variable("with `precision`, 1 if it was met, and 0 if the limit stopped it"),
}
# The first release's CSV columns keep their places, and later ones follow them.
_FIRST = """p_elimination p_elimination_lower p_elimination_upper eliminated replicates
    p_no_blood_stage p_no_blood_stage_lower p_no_blood_stage_upper p_no_local_infection
    p_no_local_infection_lower p_no_local_infection_upper gain gain_lower gain_upper fewest_rounds
    fewest_rounds_assured final_prevalence infections infections_averted relapse_share doses
    radical_cure_doses never_treated population equilibrium_m0 equilibrium_prevalence peak_day
    end_day burden starts_at_best engine_used mosquito_model schedule note"""
VARIABLES = {name: _ALL[name] for name in _FIRST.split()} | _ALL


def axis_units(name: str) -> str:
    key = (KEYS | declared(Options)).get(name)
    read = (key and key.number) or Number(0, 1)
    if read.kind == "rate":
        return "d-1" if read.rate_days == 1 else "0.001 common_year-1"
    in_days = read.kind == "days" or name == "day" or name.endswith("_days")
    return "d" if in_days else "common_year" if name.endswith("_years") else "1"
