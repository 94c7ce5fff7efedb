"""Numbers and counts, as every report writes them."""

import math

ABSENT = "–"


def number(value: float | None, digits: int = 3) -> str:
    if value is None or math.isnan(value):
        return ABSENT
    return f"{value:z,.{digits}f}".replace("-", "−")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
