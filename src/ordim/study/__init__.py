"""Simulation studies: config, seeds, batches of fits, metrics and summaries."""
