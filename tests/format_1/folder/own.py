import numpy as np
from helper import count

from ordim import Estimate


def kaiser(responses, *, seed, cutoff=1.0):
    return Estimate(count(np.linalg.eigvalsh(responses.to_frame().corr().fillna(0)), cutoff))
