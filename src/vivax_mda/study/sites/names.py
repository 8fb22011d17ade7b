"""Tell when two spellings name the same place."""

import re
import unicodedata
from collections import Counter


def plain_name(name: str) -> str:
    """Without accents, spaces, punctuation, case or the width of letters."""
    return re.sub(r"[\s.'_*†\u0300-\u036f-]", "", unicodedata.normalize("NFKD", name)).casefold()


def smallest_place(name: str) -> str:
    return plain_name(re.sub(r".* / |^\d+ | \(.*\)$", "", name))


def unique_names(keys: dict[str, str]) -> dict[str, str]:
    """The name that has each key, where only one has."""
    uses = Counter(keys.values())
    return {key: name for name, key in keys.items() if uses[key] == 1}
