"""What cells hold: numbers, words, and the scales that they make. Every stage may use these."""
