"""A confirmatory model: its syntax, its terms, the correlations it implies, and its checks."""
