"""Whether changed code still gives the same results: the work of `ordim revise`."""
