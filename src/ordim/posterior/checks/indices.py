"""CFI, TLI and RMSEA from the scaled and shifted χ² (Asparouhov and Muthén, 2010).

That is WLSMV in Mplus and lavaan, where they are `cfi.scaled`, `tli.scaled` and `rmsea.scaled`.
"""

import math

import numpy as np
from scipy.special import chdtr, chdtrc, chndtrinc, ndtri

from ordim.posterior.checks.least_squares import MAX_PARAMETERS, Structure, refit, unexplained
from ordim.posterior.checks.sampling import Polychorics

VARIANT = "WLSMV"
INDICES = ("cfi", "tli", "rmsea", "rmsea_lower", "rmsea_upper", "chi_square", "df", "p_value")


def fit_indices(structure: Structure, data: Polychorics) -> tuple[dict[str, float], Structure]:
    """The indices, all NaN where nothing can be tested, and the refitted model."""
    unknown = dict.fromkeys(INDICES, math.nan)
    if not len(data.values) or structure.size > MAX_PARAMETERS:
        return unknown, structure
    structure = refit(structure, data)
    statistic, df = _statistic(structure, data)
    if not df:
        return unknown | {"df": 0}, structure
    null, null_df = _statistic(Structure.exploratory(np.empty((data.n_items, 0))), data)
    excess, scale = max(statistic - df, 0), df * (data.n - 1)
    lower, upper = (_noncentrality(statistic, df, tail) for tail in (0.95, 0.05))
    relative = null > null_df and structure.size  # needs a correlation to explain, and a factor
    indices = {
        "cfi": 1 - excess / max(null - null_df, excess) if relative else math.nan,
        "tli": 1 - (statistic / df - 1) / (null / null_df - 1) if relative else math.nan,
        "rmsea": math.sqrt(excess / scale),
        "rmsea_lower": math.sqrt(lower / scale),
        "rmsea_upper": math.sqrt(upper / scale),
        "chi_square": statistic,
        "df": df,
        "p_value": float(chdtrc(df, statistic)),
    }
    return indices, structure


def _statistic(structure: Structure, data: Polychorics) -> tuple[float, int]:
    """The discrepancy, moved and stretched to have a χ²'s mean and variance."""
    root, df = unexplained(structure, data)
    if df <= 0:
        return 0.0, 0
    products = root.T @ root
    mean, squares = np.trace(products), np.sum(products**2)
    if not data.exact:
        mean += len(data.values) - np.sum(data.root**2)  # the probes' error in a known trace
        # Only the products of different probes are unbiased.
        squares = (squares - np.sum(products.diagonal() ** 2)) / (1 - 1 / len(products))
    squares = squares if structure.size else data.squares
    discrepancy = np.sum(structure.misfit(data) ** 2) * (1 - 1 / data.n)
    return max(float(df + (discrepancy - mean) * np.sqrt(df / max(squares, 1e-12))), 0.0), df


def _noncentrality(statistic: float, df: int, below: float) -> float:
    """That at which a χ² lies under `statistic` with the probability `below`."""
    if chdtr(df, statistic) <= below:
        return 0.0
    if statistic < 1e5:
        return float(chndtrinc(statistic, df, below))
    spread = math.sqrt(2 * df + 4 * max(statistic - df, 0))  # normal by now, and the series slow
    return max(statistic - df - float(ndtri(below)) * spread, 0.0)
