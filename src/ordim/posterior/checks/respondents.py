"""The respondents on whom a fit is judged."""

import numpy as np

from ordim.model.estimate import Estimate
from ordim.model.responses import Responses

# Checks of fit use everyone, or as many respondents as these allow, whichever is more.
CHECKED_RESPONDENTS = 5000
CHECKED_ANSWERS = 2_000_000


def analyzed(estimate: Estimate, responses: Responses) -> Responses:
    """Less the straight-liners that the fit set aside, who would inflate every correlation."""
    return responses if estimate.set_aside is None else responses.take(~estimate.set_aside)


def checked(responses: Responses) -> Responses:
    """Everyone, or a fixed sample of a large file."""
    n, q = responses.shape
    size = max(CHECKED_RESPONDENTS, CHECKED_ANSWERS // q)
    if n <= size:
        return responses
    return responses.take(np.random.default_rng(0).choice(n, size, replace=False))
