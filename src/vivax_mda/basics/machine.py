"""The cores that a program may use, and a quick start and exit."""

import atexit
import gc
import os


def available_cores() -> int:
    """Those of this process and, inside a SLURM job, of its allocation."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    allocated = os.environ.get("SLURM_CPUS_PER_TASK") or os.environ.get("SLURM_CPUS_ON_NODE", "")
    return min(cores or 1, int(allocated)) if allocated.isdigit() else cores or 1


def spare_the_garbage_collector() -> None:
    """It would search the libraries' many objects several times, and again at exit."""
    gc.set_threshold(500_000)
    atexit.register(gc.freeze)
