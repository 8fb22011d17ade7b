"""Copy shipped files for users to edit."""

import os
from pathlib import Path

from vivax_mda.basics.errors import InputError
from vivax_mda.basics.files import bundled, write_text


def copy_new(source: str, names: list[str], folder: Path) -> list[Path]:
    copies = [folder / name for name in names]
    if taken := [copy for copy in copies if os.path.lexists(copy)]:
        raise InputError(*(f"{copy} exists already; nothing was written" for copy in taken))
    for copy in copies:
        write_text(copy, bundled(f"{source}/{copy.name}").read_text(encoding="utf-8"))
    return copies
