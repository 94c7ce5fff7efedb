"""Where a Snakefile that release 0.1.1 laid out looks for these."""

from ordim.study.spec.config import BASE, read, resolve

__all__ = ["BASE", "read", "resolve"]
