"""Start-up and exit for programs that run for about a second, as most of ours do."""

import atexit
import gc


def spare_the_garbage_collector() -> None:
    """It would search the libraries' many objects several times, and again at exit."""
    gc.set_threshold(500_000)
    atexit.register(gc.freeze)
