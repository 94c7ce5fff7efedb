"""The sweeps of the probit samplers, with their moves and priors."""
