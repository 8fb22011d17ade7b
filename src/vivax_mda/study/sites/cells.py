"""Read the cells of a column, with what the rest of the table says about its numbers."""

import re
from dataclasses import dataclass, field
from typing import Any

from vivax_mda.basics import limits
from vivax_mda.basics.quantities import Cell, Number
from vivax_mda.model.scenario import DEFAULTS
from vivax_mda.study.sites.header import Column
from vivax_mda.study.sites.sheets import Field
from vivax_mda.study.values import read_scenario_key

_MISSING = re.compile(r"|#?n/?\.?a\.?|nan|null|no data|unknown|\.{2,3}|[-–—?]", re.IGNORECASE)
_DECIMAL = re.compile(r"0([.,])\d+|\d+([.,])(?:\d{1,2}|\d{4,})")
_ANY = Number(0, 1e12)
_FEWEST_ROUNDED = 100  # 48.2 people are more likely thousands than a projection


def is_missing(cell: Field) -> bool:
    return _MISSING.fullmatch(cell.text) is not None


def decimal_mark(cells: list[Field], implied: str | None) -> str | None:
    """The mark that the table's unambiguous numbers use."""
    typed = (cell.text.rstrip("% ") for cell in cells if cell.number is None)
    marks = {match[1] or match[2] for match in map(_DECIMAL.fullmatch, typed) if match}
    return marks.pop() if len(marks) == 1 else None if marks else implied


@dataclass
class ColumnReader:
    key: str
    column: Column
    cells: list[Field]
    mark: str | None
    rounded: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        if self.key != "humans" or self.column.unit:
            return
        for cell in self.cells:  # 5.000 cannot be five people, so its mark groups thousands
            match = re.fullmatch(r"([1-9]\d?)([.,])\d{3}", cell.text)
            if match and cell.number is None and int(match[1]) < limits.FEWEST_HUMANS:
                self.mark = "," if match[2] == "." else "."

    @property
    def stand_in(self) -> Any:
        """Takes the place of a refused cell, so that it causes no further complaint."""
        return DEFAULTS[self.key]

    def __call__(self, cell: Field) -> Any:
        if cell.uncomputed:
            raise ValueError(
                f"got the formula {cell.text!r} in cell {cell.address}, which was never computed; "
                "expected a value. Open the file, recalculate it and save it"
            )
        if cell.merged and self.key == "humans":
            raise ValueError(
                f"got cell {cell.address}, which is merged over several sites; "
                "expected each site's own people"
            )
        value, unit = cell.number, self.column.unit
        text = Cell(cell.text, "." if value is not None else self.mark)
        if self.key == "humans":
            return self._people(text, value)
        if unit == "percent" and not text.endswith("%"):
            return read_scenario_key(self.key, Cell(f"{text}%", text.decimal_mark))
        if unit == "per_1000" and self.key != "importation":
            return read_scenario_key(self.key, _ANY(text) / 1000)
        return read_scenario_key(self.key, text if value is None else value)

    def _people(self, text: Cell, stored: float | None) -> Any:
        if self.column.unit == "thousands":
            return read_scenario_key("humans", round(1000 * _ANY(text)))
        try:
            return read_scenario_key("humans", text if stored is None else stored)
        except ValueError:
            if not re.fullmatch(r"[\d., ]+", text) or re.fullmatch(r"\d{1,3}[.,]\d{3}", text):
                raise
            if (people := _ANY(text)) < _FEWEST_ROUNDED:
                raise
        self.rounded.append(text)
        return read_scenario_key("humans", round(people))
