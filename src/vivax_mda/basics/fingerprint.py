"""Digests of values and of source code, which decide what is stale."""

import ast
import hashlib
import json
from collections.abc import Iterator
from datetime import date
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).parents[1]


def plain(value: object) -> object:
    """What JSON holds of a dataclass or a date."""
    return str(value) if isinstance(value, date) else vars(value)


def digest(*values: object) -> str:
    text = json.dumps(values, sort_keys=True, default=plain)
    return hashlib.sha256(text.encode()).hexdigest()[:20]


def source_files(*parts: str) -> Iterator[Path]:
    """The files of this package that are named, or lie at any depth in a folder that is."""
    for path in (PACKAGE / part for part in parts):
        if not path.exists():
            raise FileNotFoundError(2, "no such file in this installation", str(path))
        for file in sorted(path.rglob("[!.]*")) if path.is_dir() else [path]:
            if file.suffix in {".py", ".html", ".css", ".js"}:
                yield file


@cache
def source_digest(*parts: str) -> str:
    """Changes with any edit."""
    return digest([hashlib.sha256(file.read_bytes()).hexdigest() for file in source_files(*parts)])


@cache
def logic_digest(*parts: str) -> str:
    """Changes with what the code computes, and not with its layout, comments or prose."""
    return digest([_logic_of(file) for file in source_files(*parts)])


@cache
def _logic_of(file: Path) -> str:
    tokens: list[str] = []

    def visit(node: object) -> None:
        if isinstance(node, list):
            for each in node:
                visit(each)
        elif not isinstance(node, ast.AST):
            tokens.append(repr(node))
        elif not _is_prose(node):
            tokens.append(type(node).__name__)
            for name, value in ast.iter_fields(node):
                if value is not None and value != [] and name != "ctx":  # alike in every Python
                    tokens.append(name)
                    visit(value)
            tokens.append(")")

    visit(ast.parse(file.read_bytes()))
    return hashlib.sha256(" ".join(tokens).encode()).hexdigest()


def _is_prose(node: ast.AST | None) -> bool:
    """Text that a computation acts on, such as a key's name, has no space or full stop."""
    if isinstance(node, ast.Expr):
        return _is_prose(node.value)
    if isinstance(node, ast.JoinedStr):
        return any(map(_is_prose, node.values))
    text = node.value if isinstance(node, ast.Constant) else None
    return isinstance(text, str) and (" " in text or text.endswith("."))
