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
# "1 - Never", "1 (never)" or "Never (1)", but not "1-2 days".
_CODE_AND_LABEL = re.compile(r"([+-]?\d+) ?[-–=:.()] ?[^\W\d_]\D*|[^\W\d_]\D*\(([+-]?\d+)\)")
_NO_ANSWER = re.compile(
    r"\bn/a\b|(n't|not) know|unsure|not sure|no (opinion|answer)|not appl|refus|prefer not|missing"
)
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
    if isinstance(cell, Real | np.bool_) and not math.isinf(cell):
        return None if math.isnan(cell) else _whole(float(cell))
    if isinstance(cell, bytes):
        cell = cell.decode(errors="replace")
    return None if cell is None else _parse_text(str(cell))


def parse_all(cells: Iterable[Any]) -> tuple[Value, ...]:
    return tuple(value for value in map(parse, cells) if value is not None)


def label(value: Value) -> Label:
    return value.text if isinstance(value, Word) else value


def may_be_no_answer(value: Value | None) -> bool:
    return isinstance(value, Word) and bool(_NO_ANSWER.search(value.key))


def in_order(values: Iterable[Value]) -> list[Value]:
    """Numbers by size, then words by alphabet."""
    return sorted(values, key=lambda value: (isinstance(value, Word), value))


@lru_cache(maxsize=4096)
def _parse_text(cell: str) -> Value | None:
    text = tidy(cell)
    plain = unicodedata.normalize("NFKC", text).replace("−", "-")
    if _NUMBER.fullmatch(plain) and len(plain) < 100:
        return _whole(float(plain.replace(",", ".")))
    word = Word(fold(text), text)
    if (coded := _CODE_AND_LABEL.fullmatch(plain)) and not may_be_no_answer(word):
        return int(coded[1] or coded[2])
    return word if text else None


def _whole(number: float) -> float:
    return round(number) if abs(number - round(number)) < 1e-9 else number
