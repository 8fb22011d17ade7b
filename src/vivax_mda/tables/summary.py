"""The values of one grid point, from its merged cases."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from vivax_mda import phrases
from vivax_mda.confidence import interval_names, named_share, paired_difference
from vivax_mda.engines.course import course_of
from vivax_mda.model import clock
from vivax_mda.model.scenario import Scenario
from vivax_mda.pipeline import archive
from vivax_mda.pipeline.round_days import round_days
from vivax_mda.pipeline.tasks import Task
from vivax_mda.tables.merging import Merged, eliminated_in_both

Values = dict[str, Any]


@dataclass(frozen=True)
class Summariser:
    order: archive.Order
    cases: dict[str, Merged]

    def result(self, key: str) -> Any:
        return archive.get(self.order["sources"][key], key)

    def values(self, point: Task) -> Values:
        if absence := point.get("absence"):
            known = {"equilibrium_prevalence": 0.0} if absence == phrases.NO_MALARIA else {}
            return {"note": absence, **known}
        scenario, case = Scenario(**point["scenario"]), self.cases[point["case"]]
        calibration = self.result(point["calibration"])
        days = round_days(scenario, point["timing"], self.result)
        course = course_of(scenario, days)
        origin = clock.burn_in_end(scenario) + calibration["peak_day"]
        values = {
            **_outcomes(scenario, case),
            "population": scenario.humans,
            "equilibrium_m0": calibration["m0"],
            "equilibrium_prevalence": calibration["prevalence"],
            "peak_day": calibration["peak_day"],
            "end_day": course.end_day,
            "burden": case.burden,
            "engine_used": point["engine"],
            "mosquito_model": scenario.mosquitoes,
            "schedule": phrases.schedule(scenario, days, calibration["peak_day"]),
            "round_day": days,
            "interval": np.diff([origin, *days]),
        }
        notes = phrases.run_notes(
            scenario, days, course.end_day, calibration["endemic"], values["faded_out"]
        )
        if point["timing"].keys() == {"task"}:
            search = self.result(point["timing"]["task"])
            values["starts_at_best"] = search["starts_at_best"]
            values["start_burden"] = scenario.humans * np.array(search["start_burdens_per_person"])
            values["start_interval"] = search["start_intervals"]
            if "least_burden" in point:
                gain = self._gain(point, scenario, days)
                values |= dict(zip(interval_names("gain"), gain, strict=True))
                notes.append(phrases.gain(*gain))
            notes += phrases.search_notes(scenario, days[0] - origin)
        return values | {"note": " ".join(notes)}

    def _gain(self, point: Task, scenario: Scenario, days: list[float]) -> tuple[float, ...]:
        usual = point["least_burden"]
        if days == [*map(clock.nearest_day, round_days(scenario, usual["timing"], self.result))]:
            return 0.0, 0.0, 0.0
        both = eliminated_in_both(self.order["pieces"], point["case"], usual["case"])
        ours, theirs = (
            self.cases[key].totals["eliminated"] for key in (point["case"], usual["case"])
        )
        return paired_difference(ours - both, theirs - both, self.order["replicates"])


def _outcomes(scenario: Scenario, case: Merged) -> Values:
    totals, curves = case.totals, case.curves
    replicates = totals["replicates"]
    people = replicates * scenario.humans
    values: Values = {
        "eliminated": totals["eliminated"],
        "replicates": replicates,
        "final_prevalence": totals["blood_stage"] / people,
        "infections": totals["infections"] / replicates,
        "infections_averted": totals["infections_averted"] / replicates,
        "faded_out": totals["faded"] / replicates,
        "relapse_share": totals["relapses"] / totals["infections"]
        if totals["infections"]
        else np.nan,
        "doses": totals["doses"] / replicates,
        "radical_cure_doses": totals["radical_cure_doses"] / replicates,
        "never_treated": totals["never_treated"] / people,
        "prevalence_over_time": curves["blood_stage"] / people,
        "liver_stage_over_time": curves["liver_stage"] / people,
    }
    successes: Values = {
        "p_elimination": totals["eliminated"],
        "p_no_blood_stage": totals["no_blood_stage"],
        "p_no_local_infection": totals["no_local_infection"],
        "p_elimination_over_time": curves["eliminated"],
        "p_no_blood_stage_over_time": curves["no_blood_stage"],
    }
    for name, count in successes.items():
        values |= named_share(name, count, replicates)
    if case.quantiles is not None:
        values["blood_stage_quantile"], values["liver_stage_quantile"] = case.quantiles.swapaxes(
            0, 1
        )
    return values
