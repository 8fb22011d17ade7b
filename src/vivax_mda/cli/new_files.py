"""Write files for users to edit, and never over one that is there."""

import os
from pathlib import Path

from vivax_mda.basics.errors import InputError
from vivax_mda.basics.files import write_text


def write_new(texts: dict[Path, str]) -> list[Path]:
    if taken := [path for path in texts if os.path.lexists(path)]:
        raise InputError(*(f"{path} exists already; nothing was written" for path in taken))
    for path, text in texts.items():
        write_text(path, text)
    return [*texts]
