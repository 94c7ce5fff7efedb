"""How the rule that counts traits is trained. Fitting imports none of it."""
