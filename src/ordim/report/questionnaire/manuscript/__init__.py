"""A Method, Results and tables in APA style, for Word and LaTeX."""
