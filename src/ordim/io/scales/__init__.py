"""The order of each item's categories."""
