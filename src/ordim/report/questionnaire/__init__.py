"""What `ordim fit` writes: tables, a summary and a page."""
