"""The steps that a pattern of loadings and correlated traits add to the sweep."""
