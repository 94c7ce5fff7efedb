"""What real questionnaires and their respondents add to the textbook model."""
