"""Our results beside the paper's: its numbers, its claims, and what it left unsaid."""
