"""A chain's arrays, the work on every answer, and the conditionals that all samplers share."""
