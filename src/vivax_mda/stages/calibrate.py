"""Find the state in which each place's runs start."""

from vivax_mda.calibration.equilibrium import start_of
from vivax_mda.model.scenario import Scenario
from vivax_mda.stages.running import Call, main, run_batch
from vivax_mda.tasks.archive import Writer
from vivax_mda.tasks.definitions import CalibrationTask
from vivax_mda.tasks.jobs import Batch
from vivax_mda.tasks.results import Results, put_start


def calibrate(task: CalibrationTask, _: Results, writer: Writer) -> None:
    put_start(writer, task.key, start_of(Scenario(**task.scenario)))


def run(call: Call) -> None:
    run_batch(Batch[CalibrationTask], call, calibrate)


if __name__ == "__main__":
    main(run)
