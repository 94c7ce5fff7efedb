"""A 32-lane vector type, and the special functions, draws and algebra built on it."""
