"""Read the cells of a column, with what the rest of the table says about its numbers."""

import re
from dataclasses import dataclass, field
from typing import Any

from vivax_mda.basics import limits
from vivax_mda.basics.quantities import Cell, Number
from vivax_mda.basics.ranges import read_range
from vivax_mda.model.scenario import KEYS
from vivax_mda.study.sites.header import Column
from vivax_mda.study.sites.sheets import Field
from vivax_mda.study.sites.source import COUNT_COLUMNS
from vivax_mda.study.sites.units import factor
from vivax_mda.study.values import read_scenario_key

_MISSING = re.compile(r"|#?n/?\.?a\.?|nan|null|no data|unknown|\.{2,3}|[-–—?]", re.IGNORECASE)
_DECIMAL = re.compile(r"0([.,])\d+|\d+([.,])(?:\d{1,2}|\d{4,})")
_ANY, _SIGNED, _COUNT = Number(0, 1e12), Number(-1e12, 1e12), Number(0, 10**10, "whole")
_FEWEST_ROUNDED = 100  # 48.2 people are more likely thousands than a projection
COUNTS = ("humans", "cases", *COUNT_COLUMNS)


def is_missing(cell: Field) -> bool:
    return _MISSING.fullmatch(cell.text) is not None


def decimal_mark(cells: list[Field], implied: str | None) -> str | None:
    """The mark that the table's unambiguous numbers use."""
    typed = {cell.text.rstrip("% ") for cell in cells if cell.number is None}
    marks = {match[1] or match[2] for match in map(_DECIMAL.fullmatch, typed) if match}
    if any(re.fullmatch(r"\d{1,3}(\.\d{3}){2,}", text) for text in typed):
        marks.add(",")
    for text in typed if "," not in marks and implied is None else ():
        # 5.000 cannot be five people, and is seldom five cases.
        if match := re.fullmatch(r"[1-9]([.,])000", text):
            return "," if match[1] == "." else "."
    return marks.pop() if len(marks) == 1 else None if marks else implied


@dataclass
class ColumnReader:
    key: str
    column: Column
    cells: list[Field]
    mark: str | None
    in_series: bool = False
    rounded: list[str] = field(default_factory=list)
    _known: dict[Any, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for cell in self.cells if self.key == "humans" and not self.column.unit else ():
            match = re.fullmatch(r"([1-9]\d?)([.,])\d{3}", cell.text)
            if match and cell.number is None and int(match[1]) < limits.FEWEST_HUMANS:
                self.mark = "," if match[2] == "." else "."  # so few cannot be meant

    def __call__(self, cell: Field) -> Any:
        if cell.uncomputed:
            raise ValueError(
                f"got the formula {cell.text!r} in cell {cell.address}, which was never computed; "
                "expected a value. Open the file, recalculate it and save it"
            )
        if cell.merged and self.key in COUNTS and not (self.in_series and self.key == "humans"):
            raise ValueError(
                f"got cell {cell.address}, which is merged over several rows; "
                "expected each row's own count"
            )
        if (same := (cell.text, cell.number)) not in self._known:
            self._known[same] = self._read(
                Cell(cell.text, "." if cell.number is not None else self.mark), cell.number
            )
        return self._known[same]

    def _read(self, text: Cell, stored: float | None) -> Any:
        if self.key not in KEYS or (self.in_series and self.key in {"cases", "incidence"}):
            return self._single(text, stored)
        is_range = KEYS[self.key].number and self.key != "vector_control_start"
        bounds = read_range(text, lambda end: self._single(end, None)) if is_range else None
        return self._single(text, stored) if bounds is None else bounds

    def _single(self, text: Cell, stored: float | None) -> Any:
        value: Any = text if stored is None else stored
        if (unit := self.column.unit) and not text.endswith("%"):
            scale = factor(self.key, unit)
            if unit.name == "percent" and scale < 1:  # this also serves a list in one cell
                value = Cell(
                    re.sub(r"(?<=\d)(?=\s+\d|\s*[;|]|,\s|$)", "%", text), text.decimal_mark
                )
            else:
                value = _SIGNED(value) * scale
                value = round(value) if self.key == "humans" else value
        elif self.key in COUNTS:
            value = self._count(text, value)
        return read_scenario_key(self.key, value) if self.key in KEYS else _ANY(value)

    def _count(self, text: Cell, value: Any) -> Any:
        """A mark before three digits must not be taken for a decimal one."""
        try:
            return _COUNT(value)
        except ValueError:
            if not re.fullmatch(r"[\d., ]+", text) or re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", text):
                if self.key == "humans":
                    return value  # its own reader refuses it
                raise
        if self.key != "humans" or _ANY(value) < _FEWEST_ROUNDED:
            return _ANY(value)
        self.rounded.append(text)
        return round(_ANY(value))
