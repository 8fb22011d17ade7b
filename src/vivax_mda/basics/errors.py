"""The errors that users can mend, which are shown without a traceback."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches

FAILED, BAD_INPUT = 1, 2  # exit codes


class InputError(ValueError):
    """Input that cannot be used. `problems` has one sentence for each fault."""

    def __init__(self, *problems: str) -> None:
        super().__init__("\n".join(problems))
        self.problems = problems

    def at(self, place: str) -> "InputError":
        return InputError(*(f"{place}: {problem}" for problem in self.problems))


class UnreachableError(InputError):
    """Data that the model cannot reproduce. In a study, this stops only the site that has them."""


@contextmanager
def plain_errors() -> Iterator[None]:
    """Print them and exit. Python would add a traceback, and so would Snakemake."""
    try:
        yield
    except InputError as error:
        print("\n".join(f"error: {problem}" for problem in error.problems), file=sys.stderr)
        sys.exit(BAD_INPUT)
    except OSError as error:
        print(f"error: {error.filename}: {error.strerror}", file=sys.stderr)
        sys.exit(FAILED)


def closest(word: str, known: Iterable[str], cutoff: float = 0.7) -> str | None:
    matches = get_close_matches(word.lower(), list(known), n=1, cutoff=cutoff)
    return matches[0] if matches else None


def unknown_key(key: str, known: Iterable[str]) -> str:
    known = list(known)
    if match := closest(key, known):
        return f"unknown key; did you mean '{match}'?"
    return f"unknown key; expected one of {', '.join(known)}"
