"""Digests of values and of source code, which decide what is stale."""

import hashlib
import json
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).parent


def digest(*values: object) -> str:
    text = json.dumps(values, sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:20]


@cache
def source_digest(*parts: str) -> str:
    """Digest the named files and folders of this package."""
    total = hashlib.sha256()
    for part in parts:
        path = PACKAGE / part
        for file in sorted(path.glob("*.*")) if path.is_dir() else [path]:
            if file.suffix in {".py", ".html", ".css"}:
                total.update(file.read_bytes())
    return total.hexdigest()[:20]
