"""What a stored fit knows of the code that made it."""
