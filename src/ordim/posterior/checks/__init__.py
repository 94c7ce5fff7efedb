"""How well a model fits the answers, and how its rivals do."""
