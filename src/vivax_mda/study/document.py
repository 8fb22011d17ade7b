"""A YAML file as nested text, with the line of every key.

Scalars stay text, because YAML's own guesses lose what was meant: it reads 10.000 as ten,
010 as eight and `no` as false.
"""

import re
from collections.abc import Mapping, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any

import yaml

from vivax_mda.basics.errors import InputError
from vivax_mda.basics.quantities import key_spelling
from vivax_mda.study.decoding import decode, read_bytes

_MOST_NODES = 1_000_000


class Section(dict[str, Any]):
    """A mapping that knows where each of its keys was written."""

    def __init__(self, origin: str) -> None:
        super().__init__()
        self.origin = origin
        self.places: dict[str, str] = {}

    def place(self, name: str) -> str:
        return self.places.get(name, self.origin)

    def overlay(self, other: "Section") -> None:
        for name in overruled_by(other):
            self.pop(name, None)
        for name, value in other.items():
            if isinstance(value, Section) and isinstance(self.get(name), Section):
                self[name].overlay(value)
            else:
                self[name], self.places[name] = value, other.place(name)


def overruled_by(later: Mapping[str, Any]) -> tuple[str, ...]:
    """`replicates` and `precision` each say how much is run, so the later withdraws the other."""
    if later.get("replicates") is not None:
        return "precision", "max_replicates"
    return ("replicates",) if later.get("precision") is not None else ()


def as_section(value: Any, origin: str) -> Any:
    """Give values that came from elsewhere, such as a command line, the same form."""
    if not isinstance(value, dict) or isinstance(value, Section):
        return value
    section = Section(origin)
    section.update({str(name): as_section(inner, origin) for name, inner in value.items()})
    return section


def read_document(path: Path, problems: list[str], notices: list[str]) -> Section:
    text = decode(read_bytes(path), path, notices)
    # YAML forbids tabs even where they cannot change the meaning.
    text = re.sub(r"(?m)(?<=\S)[ ]*\t[ \t]*|^[ \t]+$", " ", text)
    try:
        root = yaml.compose(text, yaml.SafeLoader)
        document = _Converter(path, problems).convert(root, "") if root else None
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        cause = "a tab; indent with spaces" if "'\\t'" in str(error.problem) else error.problem
        raise InputError(f"{path}, line {line}: not valid YAML: {cause}") from None
    except (yaml.YAMLError, RecursionError) as error:
        raise InputError(f"{path}: not valid YAML: {str(error).splitlines()[0]}") from None
    if not isinstance(document, Section):
        got = "an empty file" if document is None else "no keys"
        raise InputError(f"{path}: got {got}, expected a study with a name and experiments")
    return document


def read_settings(settings: Sequence[str], problems: list[str]) -> Section:
    """KEY=VALUE from a command line, where a value may be a list or keys in YAML."""
    document = Section("--config")
    for name, _, text in (setting.partition("=") for setting in settings):
        try:
            node = yaml.compose(text, yaml.SafeLoader)
        except yaml.YAMLError:
            node = None
        value: Any = text.strip() or None
        if node and (not isinstance(node, yaml.ScalarNode) or node.style):
            value = _Converter("--config", problems).convert(node, f"{name}.")
        document.overlay(as_section({key_spelling(name): value}, "--config"))
    return document


class _Converter:
    def __init__(self, path: Path | str, problems: list[str]) -> None:
        self.path, self.problems, self.nodes = path, problems, 0

    def convert(self, node: yaml.Node, trail: str) -> Any:
        self.nodes += 1
        if self.nodes > _MOST_NODES:
            raise InputError(f"{self.path}: got over {_MOST_NODES:,} values, expected fewer")
        if isinstance(node, yaml.MappingNode):
            return self._section(node, trail)
        if isinstance(node, yaml.SequenceNode):
            return self._list(node, trail)
        if node.tag.endswith(":null"):
            return None
        return re.sub("^[\u201c\u2018](.*)[\u201d\u2019]$", r"\1", node.value.strip())

    def _section(self, node: yaml.MappingNode, trail: str) -> Section:
        section = Section(f"{self.path}, line {node.start_mark.line + 1}")
        inherited: list[Any] = []
        last_name, last_value = "", node
        for key, value in node.value:
            if key.tag.endswith(":merge"):
                merged = self.convert(value, trail)
                inherited += merged if isinstance(merged, list) else [merged]
                continue
            if value.tag.endswith(":null") and _touching(last_value, key):  # {humans: 10,000}
                section[last_name] += "," + key.value
                last_value = key
                continue
            name = str(self.convert(key, trail))
            is_title = trail.endswith(("experiments.", ".options.")) and name != "name"
            name = name if is_title else key_spelling(name)
            place = f"{self.path}, line {key.start_mark.line + 1}"
            if name in section:
                first = section.place(name).rpartition(", ")[2]
                self.problems.append(f"{place}: {trail}{name}: given twice (also on {first})")
            section[name], section.places[name] = self.convert(value, f"{trail}{name}."), place
            last_name, last_value = name, value
        for parent in inherited:
            for name, value in parent.items() if isinstance(parent, Section) else [("<<", parent)]:
                section.setdefault(name, value)
        return section

    def _list(self, node: yaml.SequenceNode, trail: str) -> list[Any]:
        """In [5,000, 10,000] some commas belong to numbers; in [100,200,300] none do."""
        is_options = trail.endswith(".options.")
        values = [
            self.convert(item, f"{trail}entry." if is_options and len(item.value) > 1 else trail)
            for item in node.value
        ]
        runs = [values[:1]]  # of values with nothing but commas between them
        for value, pair in zip(values[1:], pairwise(node.value), strict=True):
            if _touching(*pair):
                runs[-1].append(value)
            else:
                runs.append([value])
        joined = [",".join(run) for run in runs if len(run) > 1]
        if not joined or (len(runs) == 1 and not re.search(r",0\d\d\b|^\d\d?,\d{3}$", joined[0])):
            return values
        thousands = all(re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+", text) for text in joined)
        throughout = len(joined) == len(runs) > 1
        if thousands and (throughout or any(",0" in text for text in joined)):
            return [",".join(run) if len(run) > 1 else run[0] for run in runs]
        if throughout and all(re.fullmatch(r"0,\d+", text) for text in joined):
            return joined
        self.problems.append(
            f"{self.path}, line {node.start_mark.line + 1}: {trail[:-1]}: got {joined[0]!r} in a "
            "list, which is ambiguous; expected a space after each comma, and no comma in a number"
        )
        return values


def _touching(left: yaml.Node, right: yaml.Node) -> bool:
    """Whether two scalars are digits with nothing but a comma between them."""
    return (
        isinstance(left, yaml.ScalarNode)
        and isinstance(right, yaml.ScalarNode)
        and right.start_mark.index == left.end_mark.index + 1
        and left.style is None
        and left.value.isdigit()
        and re.fullmatch(r"\d+%?", right.value) is not None
    )
