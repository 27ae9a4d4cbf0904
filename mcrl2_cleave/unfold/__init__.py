"""Pure functions that turn a structured parameter into one parameter for each of its leaves."""
