"""The graded response model: responses, parameters, likelihood and simulation."""
