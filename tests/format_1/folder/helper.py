def count(values, cutoff):
    return int((values > cutoff).sum())
