"""How many traits does a questionnaire measure, and how? For ordinal answers."""

from importlib import import_module
from typing import Any

__version__ = "0.1.1"

# Imported on first use, so that `ordim --help` loads neither Numba nor pandas.
_HOMES = {
    "Dataset": "ordim.model.simulation",
    "Estimate": "ordim.model.estimate",
    "Fit": "ordim.posterior.fit",
    "Responses": "ordim.model.responses",
    "fit": "ordim.fitting",
    "load": "ordim.posterior.fit",
    "read_responses": "ordim.io.reading",
    "simulate": "ordim.model.simulation",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'ordim' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
