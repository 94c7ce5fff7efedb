"""What the samplers share: starting values, chains, averages and convergence."""
