"""What the rule reads: from answers to the statistics of each candidate count."""
