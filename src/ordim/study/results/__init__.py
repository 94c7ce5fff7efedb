"""Stored rows, and their summaries."""
