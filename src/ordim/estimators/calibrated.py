"""Where release 0.1.1 kept the default method."""

from ordim.estimators.counting.calibrated import calibrated

__all__ = ["calibrated"]
