"""What a campaign's replicates show, whether they were stored by a study or are in memory."""

from dataclasses import dataclass

from vivax_mda.aggregation.estimates import (
    Values,
    at_verdict,
    ranges_of_averted,
    yearly_cases,
)
from vivax_mda.aggregation.uncertain import over_draws
from vivax_mda.basics.compute.confidence import Estimate, interval_names
from vivax_mda.fitting.draws import Draws
from vivax_mda.model import clock
from vivax_mda.model.calibrated import Calibration
from vivax_mda.model.campaign import reports_cases
from vivax_mda.study.wording import phrases
from vivax_mda.tasks.tally import Tally


@dataclass(frozen=True, kw_only=True)
class FinishedCampaign:
    tally: Tally
    goal: str
    draws: Draws
    draws_asked_for: int  # The tally lacks those that the data rule out.
    calibration: Calibration  # of the median draw
    round_days: tuple[float, ...]
    end_day: int
    searched: bool  # whether a search chose the round days
    gain: Estimate | None = None  # of a search by replicates, over the timing of least burden

    def values(self) -> Values:
        values = at_verdict(self.tally, self.draws.uncertainty) | ranges_of_averted(self.tally)
        values["people_at_risk"] = self.tally.total("people_at_risk") / values["replicates"]
        if self.draws.uncertainty:
            values |= over_draws(self.tally, self.draws, self.goal)
            values["draws"] = len(self.tally.totals)
            low, _, high = self.tally.frequencies.percentiles("people_at_risk")
            values |= {"people_at_risk_q05": low, "people_at_risk_q95": high}
        if self.gain:
            values |= dict(zip(interval_names("gain"), self.gain, strict=True))
        if reports_cases(self.draws.scenario()):
            return values | yearly_cases(self.tally)
        # Where no case can be reported, the absence of one says nothing.
        return {name: values[name] for name in values if not name.startswith("p_no_local_case")}

    def notes(self) -> list[str]:
        scenario, days = self.draws.scenario(), self.round_days
        faded = self.tally.total("faded_out") / self.tally.total("replicates")
        notes = phrases.run_notes(scenario, days, self.end_day, self.calibration, faded)
        if self.draws.uncertainty:
            notes += self.draws.fit.notes
            if left_out := self.draws_asked_for - len(self.tally.totals):
                notes.append(phrases.ruled_out(left_out, self.draws_asked_for))
        if self.gain:
            notes.append(phrases.gain(*self.gain))
        if self.searched:
            first_interval = days[0] - clock.burn_in_end(scenario) - self.calibration.peak_day
            notes += phrases.search_notes(scenario, first_interval, blind=self.gain is None)
        return notes


def too_few_draws(reachable: int, asked_for: int) -> bool:
    """If the model cannot reach a place's data in most draws, the rest do not stand for it."""
    return 2 * reachable < asked_for
