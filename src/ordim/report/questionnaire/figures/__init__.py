"""The figures, described once, and drawn as SVG or by Matplotlib."""
