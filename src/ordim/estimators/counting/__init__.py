"""The default method's choice of dimension."""
