"""Simulate replicates, and store their sums."""

import numpy as np

from vivax_mda.engines.runner import Runner
from vivax_mda.model.campaign import campaign_of
from vivax_mda.model.scenario import Scenario
from vivax_mda.replicates.bands import Bands
from vivax_mda.replicates.tally import Tally
from vivax_mda.schedule.least_burden import burden_of_days
from vivax_mda.stages.running import Call, main, run_batch
from vivax_mda.tasks.archive import Writer
from vivax_mda.tasks.definitions import ShardTask, Stored
from vivax_mda.tasks.jobs import Batch
from vivax_mda.tasks.results import Results


def simulate(task: ShardTask, results: Results, writer: Writer) -> None:
    scenarios = [Scenario(**ensemble.scenario) for ensemble in task.ensembles]
    days = [
        results.round_days(s, e.schedule) for s, e in zip(scenarios, task.ensembles, strict=True)
    ]
    place, humans = task.ensembles[0], scenarios[0].humans
    tallies = [Tally(bands=Bands(humans) if wanted else None) for wanted in task.bands]
    Runner(
        place.engine, results.start(place.calibration), place.seed, place.record_every, averted=True
    ).run(
        [*map(campaign_of, scenarios, days)],
        range(task.first, task.stop),
        lambda index, outcome: tallies[index].add_outcome(
            outcome, place.engine, humans, place.record_every
        ),
    )
    for ensemble, tally, burden in zip(
        task.ensembles, tallies, map(burden_of_days, scenarios, days), strict=True
    ):
        name = Stored(task.first, task.stop, False).name(ensemble.key)
        writer.put(name, {"totals": tally.totals, "curves": [*tally.curves], "burden": burden})
        writer.put_array(f"{name}/curves", np.array([*tally.curves.values()]))
        writer.put_array(f"{name}/eliminated", np.packbits(np.concatenate(tally.eliminated)))
        if tally.bands is not None:
            writer.put_array(f"{name}/bands", tally.bands.array())


def run(call: Call) -> None:
    run_batch(Batch[ShardTask], call, simulate)


if __name__ == "__main__":
    main(run)
