"""Numbers and counts, as every report writes them."""

import math
import re
from collections.abc import Iterable

ABSENT = "–"
_NUMBERS = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")


def number(value: float | None, digits: int = 3) -> str:
    if value is None or math.isnan(value):
        return ABSENT
    return f"{value:z,.{digits}f}".replace("-", "−")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def apa(value: float | None, digits: int = 2) -> str:
    """With no leading zero, for a figure that cannot pass 1."""
    return re.sub(r"^(−?)0\.", r"\1.", number(value, digits))


def percent(value: float) -> str:
    """A probability, never rounded to certainty."""
    if math.isnan(value):
        return ABSENT
    return "over 99%" if value >= 0.995 else "under 1%" if value < 0.005 else f"{value:.0%}"


def listed(names: Iterable[object], most: int = 6, serial: bool = False) -> str:
    """As in "a, b and c", or "a, b and 5 more". APA style asks for the `serial` comma."""
    words = list(map(str, names))
    if len(words) > most:
        words[most - 1 :] = [f"{len(words) - most + 1} more"]
    last = ", and " if serial and len(words) > 2 else " and "
    return last.join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def spelled(count: int) -> str:
    """In words under 10."""
    return _NUMBERS[count] if count < len(_NUMBERS) else f"{count:,}"
