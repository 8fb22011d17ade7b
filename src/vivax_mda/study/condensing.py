"""Condense many messages with the same cause into one."""

import re
from collections import defaultdict
from collections.abc import Iterable

MANY_SITES = 20  # from which messages are condensed, and `check` gives a summary
_MOST_ALIKE = 3
_PARTICULARS = re.compile(
    r"'[^']*'|\"[^\"]*\"|[-+]?\d[\d.,e%-]*|at site .*?(?=\): |: )|; did you mean.*"
)


def condensed(messages: Iterable[str]) -> list[str]:
    """Messages are alike if they differ only in numbers, quotations and sites."""
    by_cause: dict[str, list[str]] = defaultdict(list)
    for message in dict.fromkeys(messages):
        by_cause[_PARTICULARS.sub("", message)].append(message)
    shown = []
    for alike in by_cause.values():
        if len(alike) <= _MOST_ALIKE:
            shown += alike
        else:
            more = f"and {len(alike) - 1:,} more like it; `check --full` lists them"
            shown.append(f"{alike[0]} ({more})")
    return shown
