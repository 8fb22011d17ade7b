"""The program that every job runs: `python -m vivax_mda.pipeline.job ORDER OUTPUT...`."""

import json
import os
import sys
from importlib import import_module
from pathlib import Path

from vivax_mda.errors import InputError
from vivax_mda.pipeline import archive
from vivax_mda.short_lived import spare_the_garbage_collector


def run(order: archive.Order, outputs: list[Path]) -> None:
    # Each stage imports its own libraries, which take longer than most of its work.
    if order["stage"] == "aggregate":
        from vivax_mda.tables.writing import write_table

        write_table(order, *outputs)
    elif order["stage"] == "draw":
        from vivax_mda.figures.experiment import draw_experiment

        draw_experiment(Path(order["inputs"][0]), outputs[0].parent)
    elif order["stage"] == "layout":
        layout = import_module(f"vivax_mda.{order['layout']}.layout")
        layout.draw(order["tables"], order["part"], outputs[0].parents[1])
    elif order["stage"] == "report":
        from vivax_mda.report.page import write_report

        write_report(order["title"], order["experiments"], order["extras"], *outputs)
    else:
        _compute(order, *outputs)


def _compute(order: archive.Order, output: Path) -> None:
    from vivax_mda.pipeline.stages import run_task

    def result_of(key: str) -> object:
        return archive.get(order["sources"][key], key)

    with archive.writing(output, order) as writer:
        for done, task in enumerate(order["tasks"], 1):
            label = run_task(order["stage"], task, result_of, writer)
            print(f"{done} of {len(order['tasks'])}: {ascii(label)[1:-1]}", flush=True)


def main(order_file: str, *outputs: str) -> int:
    spare_the_garbage_collector()
    os.environ["HDF5_USE_FILE_LOCKING"] = "FALSE"  # fails on NFS, and each file has one writer
    try:
        run(json.loads(Path(order_file).read_text(encoding="utf-8")), [*map(Path, outputs)])
    except (InputError, archive.DamagedError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except OSError as error:
        print(
            f"error: {error.filename or outputs[0]}: {error.strerror}. Finished work is kept: "
            "mend this, and give the same command again.",
            file=sys.stderr,
        )
        return 1
    except KeyboardInterrupt:
        return 130
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
