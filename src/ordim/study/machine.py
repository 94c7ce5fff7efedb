"""Where a Snakefile that release 0.1.1 laid out looks for these."""

from ordim.machine import memory_mb, processors

__all__ = ["memory_mb", "processors"]
