"""Stages 1 and 2: from a path to bytes, and from bytes to a table."""
