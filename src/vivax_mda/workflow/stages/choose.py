"""Choose an option for each site within the budget, from the experiment's table."""

from dataclasses import asdict

from pydantic import TypeAdapter

from vivax_mda.aggregation.plans.choosing import Decision, decide
from vivax_mda.aggregation.reading import open_table
from vivax_mda.tasks import archive
from vivax_mda.tasks.jobs import ChooseJob
from vivax_mda.workflow.stages.running import Call, main, read_job


def read_decision(file: str) -> Decision:
    return TypeAdapter(Decision).validate_python(archive.get(file, "decision"))


def run(call: Call) -> None:
    job = read_job(ChooseJob, call)
    with open_table(job.table) as table:
        decision = decide(table, job.budget, job.aim, job.fixed)
    with call.writing() as writer:
        writer.put("decision", asdict(decision))


if __name__ == "__main__":
    main(run)
