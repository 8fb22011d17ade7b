"""Calibrate every place of a study, since some faults show only then."""

import numpy as np

from vivax_mda.basics.errors import InputError, UnreachableError
from vivax_mda.calibration.effort import Effort
from vivax_mda.calibration.equilibrium import start_of
from vivax_mda.cli.progress import progress
from vivax_mda.engines.runner import Block, Runner, engine_named
from vivax_mda.model import clock
from vivax_mda.model.campaign import campaign_of
from vivax_mda.model.scenario import Scenario, without_campaign
from vivax_mda.study.definition import Point, Study
from vivax_mda.study.wording import phrases

_SAFE_FROM_FADING = 300  # infected people


def rehearse(study: Study) -> list[str]:
    """Returns problems, and adds to the study's notices."""
    tried: dict[tuple[Scenario, str], str] = {}  # with why it cannot be reached, if so
    faults: dict[str, str] = {}  # Each is told once, with the first point that has it.
    with progress("Calibrating") as report:
        for experiment in study.experiments:
            unreached: list[tuple[Point, str]] = []
            for done, point in enumerate(experiment.points):
                report(done, len(experiment.points))
                if point.scenario is None:
                    continue
                place = experiment.place_of(point)
                case = (without_campaign(point.scenario), point.engine)
                if case not in tried:
                    tried[case] = ""
                    try:
                        notes = [*_warnings(*case), *point.notes]
                        study.notices.extend(f"{place}: {note}" for note in notes)
                    except UnreachableError as error:
                        tried[case] = str(error)
                    except InputError as error:
                        faults.setdefault(str(error), f"{place}: {error}")
                if tried[case]:
                    unreached.append((point, tried[case]))
            simulated = sum(point.scenario is not None for point in experiment.points)
            for point, why in unreached:
                if point.site and len(unreached) < simulated:
                    study.notices.append(f"site {point.site!r} will not be simulated: {why}")
                else:
                    faults.setdefault(why, f"{experiment.place_of(point)}: {why}")
    return list(faults.values())


def _warnings(place: Scenario, engine: str) -> list[str]:
    start = start_of(place, Effort.MEDIAN)
    engine_named(engine).check(place, start)
    if notes := phrases.place_notes(start.calibration):
        return notes
    if not place.burn_in_years or place.humans * start.calibration.prevalence > _SAFE_FROM_FADING:
        return []
    burn_in = Block(start, [campaign_of(place, [], clock.burn_in_end(place))], range(128))
    (ends,) = Runner(engine, 1).run([burn_in], lambda _, __, outcome: outcome.elimination_day)
    faded = float(np.isfinite(np.concatenate(ends)).mean())
    return [phrases.faded_out(place, faded)] if faded >= phrases.NOTABLE_FADING else []
