"""The files that rendering always writes, whatever the rows hold. The workflow asks for these."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any


def study_outputs(config: Mapping[str, Any], study: str) -> list[Path]:
    """A study's main table and figure. Its others are named `<study>-<topic>`."""
    tables, figures = Path("results", config["name"], "tables"), Path("figures", config["name"])
    return [
        *(tables / f"{study}.{suffix}" for suffix in ("tex", "md")),
        *(figures / f"{study}.{suffix}" for suffix in ("pdf", "png")),
    ]


def report_outputs(config: Mapping[str, Any]) -> list[Path]:
    return [Path("results", config["name"], f"report.{suffix}") for suffix in ("html", "md")]
