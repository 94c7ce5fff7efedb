"""Options in messages, spelt as this user would type them: as keywords, or as flags."""

import csv
import shlex
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from numbers import Real
from typing import Any

_on_command_line = ContextVar("on_command_line", default=False)


@contextmanager
def spelt_as_flags() -> Iterator[None]:
    token = _on_command_line.set(True)
    try:
        yield
    finally:
        _on_command_line.reset(token)


def option(keyword: str, value: Any = None) -> str:
    """`missing=[0, 99]` in Python, and `--missing 0,99` on the command line."""
    if isinstance(value, list):  # a stray essay among the answers must not fill the screen
        value = [f"{v[:60]}…" if isinstance(v, str) and len(v) > 500 else v for v in value]
    if not _on_command_line.get():
        return f"{keyword}=" if value is None else f"{keyword}={value!r}"
    flag = "--" + keyword.removeprefix("n_").replace("_", "-")
    if value is None or value is True:
        return flag
    if isinstance(value, list):
        value = ",".join(_quoted(str(part)) for part in value)
    return f"{flag} {shlex.quote(str(value))}"


def split_list(text: str) -> list[str]:
    """The parts between commas. A part that holds a comma goes in double quotes."""
    parts = next(csv.reader([" ".join(text.splitlines())], skipinitialspace=True), [])
    return [part.strip() for part in parts if part.strip()]


def listing(values: Iterable[Any], limit: int = 6) -> str:
    """The first few values, and how many more there are."""
    shown = [_shown(value) for value in values]
    more = f" and {len(shown) - limit:,} more" if len(shown) > limit else ""
    return ", ".join(shown[:limit]) + more


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"' if "," in text or '"' in text else text


def _shown(value: Any, width: int = 60) -> str:
    if isinstance(value, Real):
        return f"{value:g}" if isinstance(value, float) else str(value)
    text = str(value)
    return repr(text if len(text) <= width else text[: width - 1] + "…")
