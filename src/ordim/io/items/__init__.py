"""Which columns are items."""
