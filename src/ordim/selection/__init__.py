"""Rules that only choose a dimension: information criteria, cross-validation, eigenvalues."""
