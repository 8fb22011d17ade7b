"""Read a measure's cells, with what the rest of the table says about its numbers."""

import re
from dataclasses import dataclass, field
from typing import Any

from vivax_mda.basics import limits
from vivax_mda.basics.quantities import Cell, Number
from vivax_mda.basics.ranges import Range, read_range
from vivax_mda.model.scenario import KEYS
from vivax_mda.study.accounts import TERMS
from vivax_mda.study.sites.layout import MISSING
from vivax_mda.study.sites.sheets import Field
from vivax_mda.study.sites.units import Unit
from vivax_mda.study.sites.vocabulary import COUNTS
from vivax_mda.study.values import read_scenario_key

_DECIMAL = re.compile(r"0([.,])\d+|\d+([.,])(?:\d{1,2}|\d{4,})|\d{4,}([.,])\d{3}")
LONE_MARK = re.compile(r"([1-9]\d{0,2})([.,])\d{3}")  # it may group thousands or start decimals
_IN_LAKHS = re.compile(r"\d\d?(,\d\d)+,\d{3}")  # as India writes 12,34,567
_WITHHELD = re.compile(r"(<|<=|≤)\s*([1-9]\d*)")
_ANY, _SIGNED, _COUNT = Number(0, 1e12), Number(-1e12, 1e12), Number(0, 10**10, "whole")
_FEWEST_ROUNDED = 100  # 48.2 people are more likely thousands than a projection


def decimal_mark(typed: set[str], counts: set[str], implied: str | None) -> str | None:
    """The mark that the unambiguous numbers use, or else the one that the `counts` do not."""
    matches = (_DECIMAL.fullmatch(text.rstrip("% ")) for text in typed)
    marks = {match[1] or match[2] or match[3] for match in matches if match}
    if any(re.fullmatch(r"\d{1,3}(\.\d{3}){2,}", text) for text in typed):
        marks.add(",")
    if not marks:
        grouping = {match[2] for match in map(LONE_MARK.fullmatch, counts) if match}
        marks = {"," if mark == "." else "." for mark in grouping}
    if not marks:
        return implied
    return marks.pop() if len(marks) == 1 else None


@dataclass
class CellReader:
    key: str
    unit: Unit | None
    texts: set[str]  # of the cells that were typed, and not stored as numbers
    mark: str | None
    in_series: bool
    rounded: list[str] = field(default_factory=list)
    _known: dict[Any, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.key != "humans" or self.unit:
            return
        for text in self.texts:
            if (match := LONE_MARK.fullmatch(text)) and int(match[1]) < limits.FEWEST_HUMANS:
                self.mark = "," if match[2] == "." else "."  # so few cannot be meant

    def __call__(self, cell: Field) -> Any:
        """None if the cell holds nothing."""
        if cell.uncomputed:
            raise ValueError(
                f"got the formula {cell.text!r} in cell {cell.address}, which was never computed; "
                "expected a value. Open the file, recalculate it and save it"
            )
        if MISSING.fullmatch(cell.text):
            return None
        if cell.merged and self.key in COUNTS and not (self.in_series and self.key == "humans"):
            raise ValueError(
                f"got cell {cell.address}, which is merged over several rows; "
                "expected each row's own count"
            )
        if (same := (cell.text, cell.number)) not in self._known:
            mark = "." if cell.number is not None else self.mark
            text = cell.text.replace(",", "") if _IN_LAKHS.fullmatch(cell.text) else cell.text
            self._known[same] = self._read(Cell(text, mark), cell.number)
        return self._known[same]

    def _read(self, text: Cell, stored: float | None) -> Any:
        if self.key in COUNTS and self.key != "humans" and not self.unit:
            if match := _WITHHELD.fullmatch(text):
                most = float(match[2]) - 1 if match[1] == "<" else float(match[2])
                return Range(0.0, most) if most else 0.0
            if text.lower() == "nil":
                return 0.0
        if self.key in TERMS:
            is_range = True
        elif self.key not in KEYS or (self.in_series and self.key == "incidence"):
            is_range = False
        else:
            is_range = bool(KEYS[self.key].number) and self.key != "vector_control_start"
        bounds = read_range(text, lambda end: self._single(end, None)) if is_range else None
        return self._single(text, stored) if bounds is None else bounds

    def _single(self, text: Cell, stored: float | None) -> Any:
        value: Any = text if stored is None else stored
        if self.unit and not text.endswith("%"):
            scale = _factor(self.key, self.unit)
            if self.unit.name == "percent" and scale < 1:  # this also serves a list in one cell
                listed = re.sub(r"(?<=\d)(?=\s+\d|\s*[;|]|,\s|$)", "%", text)
                value = Cell(listed, text.decimal_mark)
            else:
                value = _SIGNED(value) * scale
                value = round(value) if self.key == "humans" else value
        elif self.key in COUNTS:
            value = self._count(text, value)
        if self.key == "humans" and isinstance(value, int) and value >= 0:
            return value  # one age group may have fewer people than a site can
        if self.key in KEYS:
            return read_scenario_key(self.key, value)
        return TERMS.get(self.key, _ANY)(value)

    def _count(self, text: Cell, value: Any) -> Any:
        """A mark before three digits must not be taken for a decimal one."""
        try:
            return _COUNT(value)
        except ValueError:
            if not re.fullmatch(r"[\d., ]+", text) or (LONE_MARK.fullmatch(text) and value is text):
                if self.key == "humans":
                    return value  # its own reader refuses it
                raise
        if self.key != "humans" or _ANY(value) < _FEWEST_ROUNDED:
            return _ANY(value)
        self.rounded.append(text)
        return round(_ANY(value))


def _factor(key: str, unit: Unit) -> float:
    """What turns a number in this unit into the key's own."""
    number = (KEYS[key].number if key in KEYS else TERMS.get(key)) or Number(0, 1)
    per_1000 = number.rate_days > 1
    is_count = key in COUNTS
    if (unit.size > 1) != is_count or not (is_count or per_1000 or number.kind == "share"):
        ratio = {"cases": "incidence", "imported": "imported_share"}.get(key)
        hint = f"; map it as {ratio}" if ratio else ""
        raise ValueError(f"got the unit {unit.name}, expected one that suits {key}{hint}")
    return unit.size * (1000 if per_1000 else 1)
