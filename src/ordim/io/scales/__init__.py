"""Stage 4: the order of each item's categories."""
