"""The methods that fit the model."""
