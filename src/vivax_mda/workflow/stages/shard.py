"""Simulate replicates, and store their sums."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import product

from vivax_mda.calibration.idealised import idealised
from vivax_mda.engines.runner import Block, Runner
from vivax_mda.model.calibrated import Calibration
from vivax_mda.model.outputs import Outcome
from vivax_mda.model.scenario import Scenario
from vivax_mda.optimisation.least_burden import burden_of_days
from vivax_mda.tasks.archive import Writer
from vivax_mda.tasks.bands import Bands
from vivax_mda.tasks.definitions import Part, ShardTask, Stored
from vivax_mda.tasks.jobs import Batch
from vivax_mda.tasks.linked_sums import LinkedSums, is_rerun_closed
from vivax_mda.tasks.results import Results
from vivax_mda.tasks.sums import put_tally
from vivax_mda.tasks.tally import Tally, Values
from vivax_mda.workflow.stages.groups import Prepared, outcomes_together, prepared
from vivax_mda.workflow.stages.running import Call, main, run_batch


class _Shard:
    def __init__(self, task: ShardTask, results: Results) -> None:
        self.task, self.results = task, results
        found = {each.key: prepared(each, results) for each in task.ensembles}
        self.reachable = {key: each for key, each in found.items() if each}
        own = range(task.first, task.stop)
        self.draws: list[int | None] = [*own] if task.parts else [None]
        self.replicates = range(task.parts[0][0], task.parts[-1][1]) if task.parts else own
        self.parts: list[Part | None] = [*task.parts] or [None]
        self.tallies = {
            (each.key, part): Tally(
                bands=Bands(results.draws(each).most_humans()) if has_bands else None
            )
            for (each, has_bands), part in product(
                zip(task.ensembles, task.bands, strict=True), self.parts
            )
        }

    def run_alone(self) -> None:
        place, keys = self.task.ensembles[0], [*self.reachable]
        runner = Runner(
            place.engine, place.seed, place.record_every, averted=True, shared_seed=place.study_seed
        )

        def keep(block: Block, position: int, outcome: Outcome) -> None:
            scenario = block.campaigns[position].scenario
            self._keep(keys[position], block.draw, block.replicates, scenario, outcome)

        for draw in self.draws if keys else ():
            if start := self.results.start(place.calibration, draw):
                campaigns = [each.campaign(draw) for each in self.reachable.values()]
                runner.run([Block(start, campaigns, self.replicates, draw or 0)], keep)

    def run_linked(self, writer: Writer) -> None:
        sites: dict[str, list[str]] = defaultdict(list)
        runs: dict[str, dict[str, Prepared]] = defaultdict(dict)
        for each in self.task.ensembles:
            assert each.link
            sites[each.link.run].append(each.link.site)
            if each.key in self.reachable:
                runs[each.link.run][each.link.site] = self.reachable[each.key]
        sums = {
            (run, part): LinkedSums(sorted(sites[run]), *self._extent(part))
            for run, part in product(sites, self.parts)
        }
        names = [*runs]
        for draw in self.draws:
            for run, site, scenario, origins, linked in outcomes_together(
                [*runs.values()], self.results, draw, self.replicates, is_rerun_closed
            ):
                key = runs[names[run]][site].task.key
                self._keep(key, draw or 0, linked.replicates, scenario, linked.outcome)
                for part, _ in self._slices(linked.replicates):
                    self.tallies[key, part].compact(draw or 0)
                    sums[names[run], part].add(
                        site,
                        draw or 0,
                        linked.replicates,
                        linked.outcome,
                        linked.closed,
                        origins,
                        linked.origin_shares,
                    )
        for (name, part), own in sums.items():
            own.put(writer, self._name(name, part))

    def _extent(self, part: Part | None) -> tuple[range, range]:
        """The draws, and the replicates of each."""
        own = range(self.task.first, self.task.stop)
        return (own, range(*part)) if part else (range(1), own)

    def _slices(self, replicates: range) -> Iterator[tuple[Part | None, slice]]:
        """Which of these replicates belong to each part."""
        for part in self.parts:
            edges = part or (replicates.start, replicates.stop)
            low, high = (max(edge - replicates.start, 0) for edge in edges)
            if low < min(high, len(replicates)):
                yield part, slice(low, high)

    def _keep(
        self, key: str, draw: int, replicates: range, scenario: Scenario, outcome: Outcome
    ) -> None:
        task = self.reachable[key].task
        values = Values.of(outcome, task.engine, scenario, task.record_every)
        for part, some in self._slices(replicates):
            self.tallies[key, part].add_replicates(draw, values, some)

    def _name(self, key: str, part: Part | None) -> str:
        return Stored(self.task.first, self.task.stop, False, part=part).name(key)

    def put_tallies(self, writer: Writer) -> None:
        burdens = {key: self._burden(each) for key, each in self.reachable.items()}
        for (key, part), tally in self.tallies.items():
            name = self._name(key, part)
            put_tally(writer, name, tally, burdens.get(key), over_draws=part is not None)

    def _burden(self, ensemble: Prepared) -> float | None:
        """Only the first shard works it out."""
        if self.task.first:
            return None
        calibration = self.results.calibration(ensemble.task.calibration)
        assert isinstance(calibration, Calibration)
        return burden_of_days(
            idealised(ensemble.draws.scenario(), calibration), ensemble.round_days
        )


def simulate(task: ShardTask, results: Results, writer: Writer) -> None:
    shard = _Shard(task, results)
    if task.ensembles[0].link:
        shard.run_linked(writer)
    else:
        shard.run_alone()
    shard.put_tallies(writer)


def run(call: Call) -> None:
    run_batch(Batch[ShardTask], call, simulate)


if __name__ == "__main__":
    main(run)
