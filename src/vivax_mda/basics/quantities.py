"""Numbers and words as people write them, checked against what a key expects."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal

from vivax_mda.basics.errors import closest

YEAR = 365
_DAYS_IN: dict[str, int | Fraction] = {
    "d": 1,
    "day": 1,
    "week": 7,
    "month": Fraction(YEAR, 12),
    "year": YEAR,
    "yr": YEAR,
}
_UNIT = "|".join(sorted(_DAYS_IN, key=len, reverse=True))
_RATE = re.compile(rf"(.+?)\s*(?:/|per)\s*({_UNIT})")
_DURATION = re.compile(rf"(.+?)\s*({_UNIT})s?")
_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d{1,3})?")
_GROUPED = r"[+-]?[1-9]\d{{0,2}}(?:{group}\d{{3}})+(?:{point}\d+)?"


SEVERAL_VALUES = "in a study, list several values under 'vary:'"


class Cell(str):
    """Text from a table, with the decimal mark that the rest of the table uses, if known."""

    decimal_mark: str | None

    def __new__(cls, text: str, decimal_mark: str | None = None) -> "Cell":
        cell = super().__new__(cls, text)
        cell.decimal_mark = decimal_mark
        return cell


def shown(value: object) -> str:
    """A value as an error message quotes it."""
    if value is None or (isinstance(value, str) and not value.strip()):
        return "nothing"
    if isinstance(value, str):
        text = value if _PLAIN.fullmatch(value) else repr(str(value))
    elif isinstance(value, Mapping):
        text = f"the keys {', '.join(map(str, value))}" if value else "no keys"
    elif isinstance(value, list | tuple):
        text = f"[{', '.join(map(shown, value))}]"
    else:
        text = str(value)
    return text if len(text) <= 80 else text[:77] + "..."


def refusal(value: object, expected: str, hint: str = "") -> ValueError:
    return ValueError(f"got {shown(value)}, expected {expected}" + (f"; {hint}" if hint else ""))


def is_list(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)


@dataclass(frozen=True)
class Number:
    """Reads and checks a number. Called on a value, it returns it or raises ValueError."""

    low: float
    high: float
    kind: Literal["plain", "whole", "share", "rate", "days"] = "plain"
    open_low: bool = False
    open_high: bool = False
    rate_days: int = 1  # the period that a bare rate refers to

    def __str__(self) -> str:
        noun = {
            "plain": "a number",
            "whole": "a whole number",
            "share": "a share",
            "rate": "a rate per day" if self.rate_days == 1 else "a number per year",
            "days": "a number of days",
        }[self.kind]
        low, high = (f"{x:,}" if isinstance(x, int) else f"{x:g}" for x in (self.low, self.high))
        if self.open_low or self.open_high:
            start = "above" if self.open_low else "of at least"
            return f"{noun} {start} {low} and {'below' if self.open_high else 'at most'} {high}"
        return f"{noun} from {low} to {high}"

    def __call__(self, value: object) -> Any:
        number = self._read(value)
        # The bounds are rounded, so the number is too; whole numbers are compared exactly.
        rounded = number if self.kind == "whole" or abs(number) > 1e300 else float(number)
        too_low = rounded <= self.low if self.open_low else rounded < self.low
        too_high = rounded >= self.high if self.open_high else rounded > self.high
        if too_low or too_high or (self.kind == "whole" and number.denominator != 1):
            raise refusal(value, str(self), self._hint(value, number))
        return int(number) if self.kind == "whole" else float(number)

    def _hint(self, value: object, number: Fraction) -> str:
        if self.kind == "share" and 1 < number <= 100 and "%" not in str(value):
            return f"did you mean {float(number):g}%?"
        is_daily_rate = self.kind == "rate" and self.rate_days == 1
        if is_daily_rate and self.high < number <= YEAR * self.high and "/" not in str(value):
            return f"did you mean {float(number):g}/year?"
        return ""

    def _read(self, value: object) -> Fraction:
        if getattr(value, "ndim", None) == 0:  # a NumPy or xarray scalar
            value = value.item()  # type: ignore[attr-defined]
        if isinstance(value, int) and not isinstance(value, bool):
            return Fraction(value)
        if isinstance(value, float | Fraction) and math.isfinite(value):
            return Fraction(value)
        if not isinstance(value, str):
            raise refusal(value, str(self), SEVERAL_VALUES if is_list(value) else "")
        text = unicodedata.normalize("NFKC", value).replace("\N{MINUS SIGN}", "-").strip().lower()
        scale = Fraction(1)
        if self.kind == "share" and text.endswith("%"):
            text, scale = text[:-1], Fraction(1, 100)
        elif self.kind == "rate" and (match := _RATE.fullmatch(text)):
            text, scale = match[1], Fraction(self.rate_days) / _DAYS_IN[match[2]]
        elif self.kind == "days" and (match := _DURATION.fullmatch(text)):
            text, scale = match[1], Fraction(_DAYS_IN[match[2]])
        top, slash, bottom = text.partition("/")
        divisor = self._digits(bottom.strip(), value) if slash else 1
        if divisor == 0:
            raise refusal(value, str(self))
        if self.rate_days > 1 and divisor == 1000:
            raise refusal(value, str(self), f"it is per 1000 already: did you mean {top.strip()}?")
        return self._digits(top.strip(), value) / divisor * scale

    def _digits(self, text: str, value: str) -> Fraction:
        """Read digits with their separators, refusing a form that has two meanings."""
        if re.fullmatch(_GROUPED.format(group="[ _'\u2019]", point="[.,]"), text):
            text = re.sub("[ _'\u2019]", "", text).replace(",", ".")
        elif lone := re.fullmatch(r"[+-]?[1-9]\d{0,2}([.,])\d{3}", text):
            text = self._lone_separator(text, lone[1], value)
        elif re.fullmatch(_GROUPED.format(group=",", point=r"\."), text):
            text = text.replace(",", "")
        elif re.fullmatch(_GROUPED.format(group=r"\.", point=","), text):
            text = text.replace(".", "")
        elif re.fullmatch(r"[1-9]\d*,\d+", text) and not (isinstance(value, Cell) or "%" in value):
            raise ValueError(
                f"got {value!r}, which is ambiguous (one number or two?); "
                f"expected {self}, with a decimal point, or a list in [brackets]"
            )
        text = text.replace(",", ".")
        if not _PLAIN.fullmatch(text):
            raise refusal(value, str(self))
        return Fraction(text)

    def _lone_separator(self, text: str, mark: str, value: str) -> str:
        """Decide whether the mark in 1,234 or 1.234 groups thousands or starts decimals."""
        thousands, decimals = text.replace(mark, ""), text.replace(mark, ".")
        known = value.decimal_mark if isinstance(value, Cell) else "."
        if self.kind == "whole" and mark != known and (known or mark == ","):
            return thousands
        if self.kind != "whole" and mark == (known or "."):
            return decimals
        raise ValueError(
            f"got {value!r}, which is ambiguous ({thousands} or {float(decimals):g}?); "
            f"expected {self}, written without a thousands separator"
        )


SHARE = Number(0, 1, "share")


@dataclass(frozen=True)
class Choice:
    options: tuple[str, ...]

    def __str__(self) -> str:
        return " or ".join(self.options)

    def __call__(self, value: object) -> str:
        word = key_spelling(value) if isinstance(value, str) else ""
        spellings = {key_spelling(option): option for option in self.options}
        if word not in spellings:
            match = closest(word, self.options)
            raise refusal(value, str(self), f"did you mean '{match}'?" if match else "")
        return spellings[word]


def key_spelling(text: str) -> str:
    """'P Rad ' and 'p-rad' are both p_rad."""
    return re.sub(r"[\s_-]+", "_", unicodedata.normalize("NFKC", text).strip().lower())


class Text:
    def __str__(self) -> str:
        return "a line of text"

    def __call__(self, value: object) -> str:
        if not isinstance(value, str | int | float) or not str(value).strip():
            raise refusal(value, str(self))
        return " ".join(str(value).split())


class YesOrNo:
    def __str__(self) -> str:
        return "true or false"

    def __call__(self, value: object) -> bool:
        word = str(value).strip().lower()
        if word not in {"true", "false", "yes", "no", "on", "off"}:
            raise refusal(value, str(self))
        return word in {"true", "yes", "on"}


def listed(value: Any) -> list[Any]:
    """A list, the numbers in a text such as '90% 80%', or a list of the one value."""
    if is_list(value) and getattr(value, "ndim", 1) > 0:
        return list(value)
    if isinstance(value, str):
        parts = re.split(r"\s*[;|]\s*|(?<!to),?\s+(?=[\d.])", value.strip().strip("[]").strip())
        if len(parts) == 1 and re.search(r",.*,|%,|\..*,|\d{4},\d{4}", value):  # no decimal comma
            parts = parts[0].split(",")
        return [type(value)(part) for part in parts] if parts != [value] else [value]
    return [value]


def optional(read: Callable[[Any], Any]) -> Callable[[Any], Any]:
    return lambda value: None if value is None else read(value)
