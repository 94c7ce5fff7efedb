"""What one cell holds: nothing, a number, or a word."""

import math
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import lru_cache
from numbers import Real
from typing import Any

import numpy as np

from ordim.model.responses import Label

_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d{1,2})?", re.IGNORECASE)
# A label opens with a letter, so "1-2 days" has no code, and holds no year, as a date does.
_LABEL = r"(?P<label>[^\W\d_](?:\D*|(?=.* )(?!.*\d{4}).*))"
_CODE = r"(?P<code>[+-]?\d{1,4})"
_CODE_AND_LABEL = [
    re.compile(form)
    for form in (
        rf"{_CODE} ?[-–—=:.,()|/_] ?{_LABEL}",  # 1 - Never, 1 (never)
        rf"[(\[]{_CODE}[)\]] ?[-–=:]? ?{_LABEL}",  # (1) Never
        rf"{_CODE} ?= ?(?P<label>.+)",  # 1 = 2-3 days
        rf"{_LABEL}[(\[]{_CODE}[)\]]",  # Never (1)
        rf"{_LABEL}(?: ?= ?|: | [-–] ){_CODE}",  # Never = 1
        rf"{_CODE} (?![a-z]|[A-Z]{{1,3}}$){_LABEL}",  # 1 Never, but not 1 hour or 5 PM
    )
]
LONGEST_LABEL = 200
_INVISIBLE = re.compile("[\0\x1a\u200b-\u200f\ufeff]")


@dataclass(frozen=True, order=True)
class Word:
    """Text as it was typed, equal to other text whatever its case, spacing or final stop."""

    key: str
    text: str = field(compare=False)

    def __str__(self) -> str:
        return self.text

    def __repr__(self) -> str:
        return repr(self.text)


Value = int | float | Word


def tidy(text: str) -> str:
    """Text with plain spaces and no invisible characters."""
    return " ".join(_INVISIBLE.sub("", unicodedata.normalize("NFC", text)).split())


def fold(text: str) -> str:
    """The form in which two spellings of a word are compared."""
    lower = tidy(unicodedata.normalize("NFKC", text)).casefold().replace("’", "'")
    return re.sub(r"(?<=[^\W\d])[-_](?=[^\W\d])", " ", lower).rstrip(".") or lower


def parse(cell: Any) -> Value | None:
    if isinstance(cell, Real | np.bool_) and not abs(float(cell)) > 1e100:  # whose square overflows
        return None if math.isnan(cell) else _whole(float(cell))
    if isinstance(cell, bytes):
        cell = cell.decode(errors="replace")
    return None if cell is None else _parse_text(str(cell))


def parse_all(cells: Iterable[Any]) -> tuple[Value, ...]:
    return tuple(value for value in map(parse, cells) if value is not None)


def label(value: Value) -> Label:
    return value.text if isinstance(value, Word) else value


def code_and_label(cell: Any) -> tuple[int, Word] | None:
    """The parts of a cell such as "3 - Often", which `parse` reads as its code."""
    if not isinstance(cell, str) or len(cell) > LONGEST_LABEL:
        return None
    plain = unicodedata.normalize("NFKC", tidy(cell)).replace("−", "-")
    for form in _CODE_AND_LABEL:
        if parts := form.fullmatch(plain):
            text = parts["label"].strip()
            text = text if "(" in text else text.removesuffix(")")
            return int(parts["code"]), Word(fold(text), text)
    return None


@lru_cache(maxsize=4096)
def parse_heading(cell: str) -> Value | None:
    """Among headings, "3. I like tea" is text, and not the answer 3."""
    return Word(fold(cell), tidy(cell)) if code_and_label(cell) else parse(cell)


def in_order(values: Iterable[Value]) -> list[Value]:
    """Numbers by size, then words by alphabet."""
    return sorted(values, key=lambda value: (isinstance(value, Word), value))


@lru_cache(maxsize=4096)
def _parse_text(cell: str) -> Value | None:
    text = tidy(cell)
    plain = unicodedata.normalize("NFKC", text).replace("−", "-")
    if len(plain) < 100 and _NUMBER.fullmatch(plain):
        return _whole(float(plain.replace(",", ".")))
    if coded := code_and_label(text):
        return coded[0]
    return Word(fold(text), text) if text else None


def _whole(number: float) -> float:
    return round(number) if abs(number - round(number)) < 1e-9 else number
