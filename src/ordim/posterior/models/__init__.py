"""What a fitted model says beyond its estimates: intervals, remarks, changes and comparisons."""
