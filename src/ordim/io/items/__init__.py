"""Stage 3: which columns are items, and which rows are respondents."""
