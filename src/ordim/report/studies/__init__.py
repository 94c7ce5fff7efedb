"""Tables, figures and the report of the studies, drawn from their stored rows alone."""
