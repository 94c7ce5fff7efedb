"""What follows from a fit: rotation, scoring, checks of fit, and its storage."""
