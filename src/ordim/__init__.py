"""How many traits does a questionnaire measure, and how? For ordinal answers.

`read_responses` reads the answers, `fit` finds the traits, and `Fit.rotate` gives them in a form to
interpret. `compare` ranks fits of the same answers, `simulate` makes answers whose truth is known,
and `load` reads a saved fit.

Examples:
    >>> import ordim
    >>> data = ordim.simulate(n=500, q=12, k0=2, seed=1, loadings=(0.8, 1.2))
    >>> ordim.fit(data.responses, seed=1).rotate()
    Traits(oblimin: F1, F2)
"""

from importlib import import_module
from typing import Any

__version__ = "0.2.0"

# Imported on first use, so that `ordim --help` loads neither Numba nor pandas.
_HOMES = {
    "Dataset": "ordim.model.simulation",
    "Estimate": "ordim.model.estimate",
    "Fit": "ordim.posterior.fit",
    "Responses": "ordim.model.responses",
    "compare": "ordim.posterior.models.comparison",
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
