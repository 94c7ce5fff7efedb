"""Confirmatory models: their chains, their estimates, and the search for what they leave out."""
