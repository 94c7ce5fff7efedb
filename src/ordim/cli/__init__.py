"""The `ordim` command."""
