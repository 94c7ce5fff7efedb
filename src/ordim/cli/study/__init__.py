"""The commands that run simulation studies."""
