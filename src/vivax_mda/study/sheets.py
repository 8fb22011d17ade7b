"""A CSV or xlsx file as rows of cells."""

import csv
import io
import re
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from vivax_mda.errors import InputError
from vivax_mda.study.decoding import decode, read_bytes, tidy


class Formula(str):
    """A spreadsheet formula whose value was never computed."""


class Sheet(NamedTuple):
    rows: list[tuple[str, list[Any]]]  # each row's place, and its cells: text or numbers
    decimal_mark: str | None  # what the format implies, if anything


def readings(path: Path, notices: list[str]) -> Iterator[Sheet]:
    """Every way to read the file as a table: each worksheet, or each delimiter."""
    raw = read_bytes(path)
    if raw.startswith(b"PK\x03\x04"):
        yield from _worksheets(raw, path)
    elif raw.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: got an old or protected Excel file, expected xlsx or CSV")
    else:
        text = decode(raw, path, notices)
        for delimiter in ",;\t|":
            yield Sheet(list(_text_rows(text, delimiter, path)), "." if delimiter == "," else None)


def _text_rows(text: str, delimiter: str, path: Path) -> Iterator[tuple[str, list[Any]]]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            yield f"{path}, line {line}", [cell.strip() for cell in cells]
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{path}, line {line}: not a table: {error}") from None


def _worksheets(raw: bytes, path: Path) -> Iterator[Sheet]:
    import openpyxl  # slow to import, and most tables are CSV

    try:
        with warnings.catch_warnings(action="ignore"):  # about styles, which are not read
            values = openpyxl.load_workbook(io.BytesIO(raw), data_only=True)
            formulas = openpyxl.load_workbook(io.BytesIO(raw))
    except Exception as error:  # openpyxl has no one error for a damaged file
        raise InputError(f"{path}: got a file that is not a readable xlsx ({error})") from None
    for computed, written in zip(values.worksheets, formulas.worksheets, strict=True):
        if computed.sheet_state == "visible":
            pairs = zip(computed.iter_rows(), written.iter_rows(), strict=True)
            rows = [
                (f"{path}, sheet {computed.title!r}, row {number}", list(map(_cell, *pair)))
                for number, pair in enumerate(pairs, 1)
            ]
            yield Sheet(rows, None)


def _cell(computed: Any, written: Any) -> Any:
    value = computed.value
    if value is None:
        uncomputed = written.data_type == "f" and computed.data_type != "str"
        return Formula(written.value) if uncomputed else ""
    if isinstance(value, bool) or not isinstance(value, int | float):
        return tidy(str(value)).strip()
    # A cell formatted as a percentage holds the share; one with a literal "%" does not.
    if "%" in re.sub(r'".*?"|\\.', "", computed.number_format):
        return f"{100 * value:.15g}%"
    return value
