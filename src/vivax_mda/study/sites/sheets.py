"""A CSV or xlsx file as rows of cells, each holding what its reader sees."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from vivax_mda.basics.errors import InputError
from vivax_mda.study.decoding import decode, read_bytes, tidy


class Field(NamedTuple):
    text: str = ""
    number: float | None = None  # if a spreadsheet stores it as one, with no unit shown
    address: str = ""
    uncomputed: bool = False  # a formula with no value
    merged: bool = False  # it also stands for the cells of other rows


class Row(NamedTuple):
    place: str
    fields: list[Field]
    hidden: bool = False

    def field(self, index: int) -> Field:
        return self.fields[index] if index < len(self.fields) else Field()

    @property
    def filled(self) -> list[str]:
        return [field.text for field in self.fields if field.text]


class Sheet(NamedTuple):
    rows: list[Row]
    decimal_mark: str | None = None  # what the format implies, if anything
    title: str | None = None  # of a worksheet
    is_open: bool = False
    by_spaces: bool = False


def readings(path: Path, notices: list[str]) -> list[Sheet]:
    """Every way to read the file as a table: each visible worksheet, or each delimiter."""
    raw = read_bytes(path)
    if raw.startswith(b"PK\x03\x04"):
        return list(_worksheets(raw, path))
    if raw.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: got an old or protected Excel file, expected xlsx or CSV")
    text = decode(raw, path, notices)
    sheets = [
        Sheet(list(_text_rows(text, each, path)), "." if each == "," else None) for each in ",;\t|"
    ]
    spaced = list(_text_rows(re.sub(r"(?m)^ +| +$", "", text), " ", path))
    if len(spaced) > 1 and all(
        len(row.fields) == len(spaced[0].fields) + 1 for row in spaced[1:] if row.fields
    ):
        spaced[0].fields.insert(0, Field())  # R gives no header to its rows' labels
    return [*sheets, Sheet(spaced, ".", by_spaces=True)]


def _text_rows(text: str, delimiter: str, path: Path) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            yield Row(f"{path}, line {line}", [Field(cell.strip()) for cell in cells])
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{path}, line {line}: not a table: {error}") from None


def _worksheets(raw: bytes, path: Path) -> Iterator[Sheet]:
    import openpyxl  # slow to import, and most tables are CSV

    try:
        with warnings.catch_warnings(action="ignore"):  # about styles
            values = openpyxl.load_workbook(io.BytesIO(raw), data_only=True)
            formulas = openpyxl.load_workbook(io.BytesIO(raw))
        settings = zipfile.ZipFile(io.BytesIO(raw)).read("xl/workbook.xml")
    except Exception as error:  # openpyxl has no one error for a damaged file
        raise InputError(f"{path}: got a file that is not a readable xlsx ({error})") from None
    # Programs that cannot compute store 0 for every formula, and ask Excel to do it on opening.
    never_opened = re.search(rb'fullCalcOnLoad="(1|true)"', settings) is not None
    for computed, written in zip(values.worksheets, formulas.worksheets, strict=True):
        if computed.sheet_state != "visible":
            continue
        pairs = zip(computed.iter_rows(), written.iter_rows(), strict=True)
        rows = [
            Row(
                f"{path}, sheet {computed.title!r}, row {number}",
                [_field(*cells, never_opened) for cells in zip(*pair, strict=True)],
                computed.row_dimensions[number].hidden,
            )
            for number, pair in enumerate(pairs, 1)
        ]
        for merged in computed.merged_cells.ranges:
            _spread(rows, *merged.bounds)
        yield Sheet(rows, None, computed.title, computed is values.active)


def _spread(rows: list[Row], left: int, top: int, right: int, bottom: int) -> None:
    """A merged cell holds for all its rows, and a number for all its columns too."""
    field = rows[top - 1].fields[left - 1]._replace(merged=bottom > top)
    last = right if re.fullmatch(r"[\d.,]+ ?%?", field.text) else left
    for row in rows[top - 1 : bottom]:
        row.fields[left - 1 : last] = [field] * (last - left + 1)


def _field(computed: Any, written: Any, never_opened: bool) -> Field:
    value, address = computed.value, computed.coordinate
    unset = value is None and computed.data_type != "str"
    if written.data_type == "f" and (unset or (never_opened and value == 0)):
        return Field(getattr(written.value, "text", written.value), None, address, uncomputed=True)
    if isinstance(value, bool) or not isinstance(value, int | float):
        return Field("" if value is None else tidy(str(value)).strip(), None, address)
    form = re.sub(r"\[.*?\]|[_*].", "", computed.number_format.partition(";")[0])
    # A percentage holds the share. A sign in quotes or after a backslash is only printed.
    if "%" in re.sub(r'".*?"|\\.', "", form):
        return Field(f"{100 * value:.15g}%", None, address)
    if "%" in form or "‰" in form:
        return Field(f"{value / (1 if '%' in form else 10):.15g}%", None, address)
    digits = len(form) if re.fullmatch("0+", form) else 0
    return Field(f"{value:.15g}".zfill(digits), value, address)
