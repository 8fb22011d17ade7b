"""Words for results, shared by the tables, the report and the command line."""

from collections.abc import Mapping, Sequence
from typing import Any

from vivax_mda.basics.compute.confidence import interval_names
from vivax_mda.basics.quantities import YEAR
from vivax_mda.model.calibrated import Calibration
from vivax_mda.model.clock import (
    burn_in_end,
    describe_day,
    lasting_change,
    latest_first_interval,
    nearest_day,
)
from vivax_mda.model.mechanisms import MECHANISMS, OUTPUTS
from vivax_mda.model.scenario import Scenario, unseen_by_deterministic_model

NOTABLE_FADING = 0.05  # of runs
NO_ROUNDS = "no rounds"
NO_LOCAL_INFECTION = OUTPUTS["no_local_infection"].meaning
NEW_NETS = (
    "a new cut in mosquitoes, under every option; "
    "leave out nets that are in place, since the data show their effect already"
)
NO_MALARIA = "No malaria here: there is nothing to eliminate."
NO_CASES = "No cases were reported, so there is nothing to calibrate to and it was not simulated."
OLD_DATA = "The data are old"
TOO_LATE = "Periods that end after the start_date were not fitted."
UNKNOWN_SEASON = (
    "The best month is unknown: the season is the paper's, until monthly_abundance is set."
)
NOT_ENDEMIC = (
    "Transmission is too weak to last (no endemic equilibrium): "
    "runs start with no human infection and 5% of mosquitoes infectious."
)
DRIFT = (
    "Unregulated mosquitoes were used, as in the paper: their number drifts at random, "
    "and that drift alone causes some eliminations. "
    "Regulated mosquitoes can give a very different answer."
)
IDEALISED = (
    "This is the paper's idealised place, where all are bitten alike and nobody seeks care, which "
    "flatters MDA. For a real one, add --preset field."
)
TIMED_ALONE = (
    "The timing was searched for at this site alone: the search cannot see the links, and takes "
    "imports to go on whatever the other sites do."
)
DELAYED = (
    "Transmission is falling anyway and burden is counted from the first round, so the search "
    "started as late as it may; compare with a fixed timing."
)
AFTER_PEAK = (
    "The search for least burden gives no round before the first peak of prevalence, and options "
    "are judged from the start, so `timing: elimination` or an earlier timing may do better."
)
IMPORTATION = "With importation, elimination does not last; it means no infection on the last day."


def no_data(lacking: str) -> str:
    return f"No data: the table does not give this site's {lacking}, so it was not simulated."


def unreachable(reason: str) -> str:
    return f"Not simulated, since the model cannot reach this site's data ({reason})."


def no_price(prices: Sequence[str]) -> str:
    return f"The cost is unknown, since costs gives no price for {' or '.join(prices)}."


def money(amount: float, currency: str, figures: int | None = 3) -> str:
    """Rounded to so many significant figures, unless that is None."""
    size = abs(amount) if figures is None else float(f"{abs(amount):.{figures}g}")
    digits = f"{size:,.0f}" if size >= 10 or size == round(size) else f"{size:,.2f}"
    space = "\N{NO-BREAK SPACE}" if currency[-1:].isalpha() else ""
    return f"{'−' if amount < 0 else ''}{currency}{space}{digits}"


def ruled_out(draws: int, total: int) -> str:
    return f"The data rule out {draws} of {total} draws, which are left out."


def stopped_short(replicates: int, lacks: Sequence[str]) -> str:
    return (
        f"It stopped short of the precision at the limit of {replicates:,} replicates, which give "
        f"{' and '.join(lacks)}; raise max_replicates to go on."
    )


def counted(number: float, noun: str) -> str:
    return f"{number:,.0f} {noun}{'' if round(number, 0) == 1 else 's'}"


def roughly(number: float, noun: str) -> str:
    return "about " + counted(float(f"{number:.2g}"), noun)


def first_few(names: Sequence[str], most: int = 20) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if names[most:] else "")


def percent(share: float) -> str:
    """One decimal, and more where that would make an unlikely event look impossible."""
    rarer = min(share, 1 - share)
    return f"{share:.{3 if 0 < rarer < 0.0005 else 1}%}"


def with_interval(share: float, lower: float, upper: float) -> str:
    return f"{percent(share)} (95% interval {percent(lower)} to {percent(upper)})"


def chance(values: Mapping[str, Any], name: str) -> str:
    return with_interval(*(values[each] for each in interval_names(name)))


def in_season(day: float, peak_day: float) -> str:
    return f"{counted((nearest_day(day) - peak_day) % YEAR, 'day')} after peak prevalence"


def schedule(scenario: Scenario, round_days: Sequence[float], peak_day: float) -> str:
    """Day numbers mean little alone, so the first is tied to the calendar or to the season."""
    days = [describe_day(scenario, day) for day in round_days]
    if isinstance(scenario.coverage, tuple) and days:
        days = [f"{day} at {100 * c:g}%" for day, c in zip(days, scenario.coverage, strict=True)]
    if days and peak_day and scenario.monthly_abundance is None:
        days[0] += f" ({in_season(round_days[0], peak_day)})"
    return ", ".join(days) or NO_ROUNDS


def search_notes(scenario: Scenario, first_interval: float, blind: bool = True) -> list[str]:
    """What to bear in mind about a timing that was searched for."""
    notes = []
    if blind and (keys := unseen_by_deterministic_model(scenario)):
        notes.append(
            f"The least-burden timing was found without {first_few(keys)}, which it cannot see."
        )
    if scenario.vector_control and first_interval > latest_first_interval(scenario) - 1:
        notes.append(DELAYED)
    return notes


def warnings(scenario: Scenario, end_day: float) -> list[str]:
    return [*filter(None, (mechanism.warning(scenario, end_day) for mechanism in MECHANISMS))]


def faded_out(scenario: Scenario, share: float) -> str:
    remedy = (
        ", and say nothing of a place that has malaria today: set burn_in_years: 0 to start now"
    )
    return (
        f"In {share:.0%} of runs, infection had died out by chance before the campaign. They count "
        f"as eliminated{remedy if scenario.burn_in_years else ', but not towards a target'}."
    )


def place_notes(calibration: Calibration) -> list[str]:
    notes = [] if calibration.endemic else [NOT_ENDEMIC]
    return [*notes, calibration.note] if calibration.note else notes


def run_notes(
    scenario: Scenario,
    round_days: Sequence[float],
    end_day: int,
    calibration: Calibration,
    faded: float,
) -> list[str]:
    """`faded` is the share of runs that had no infection left when the campaign began."""
    notes, burn_in = place_notes(calibration), burn_in_end(scenario)
    if calibration.importation:
        notes.append(IMPORTATION)
    if calibration.endemic and faded >= NOTABLE_FADING:
        notes.append(faded_out(scenario, faded))
    if (first := min([lasting_change(scenario), *round_days])) < burn_in:
        notes.append(
            f"Day {first:g} falls in the burn-in, {counted(burn_in - first, 'day')} before its end."
        )
    return notes + warnings(scenario, end_day)


def gain(value: float, lower: float, upper: float) -> str:
    if lower == upper:
        return "No gain: the search found no schedule better than that of least burden."
    points = f"{100 * value:+.1f} points (95% interval {100 * lower:+.1f} to {100 * upper:+.1f})"
    if lower > 0:
        return f"Timing for elimination gains {points} over timing for least burden."
    return f"No gain shown over timing for least burden: {points}."
