"""The problem and its answers, in numpy alone."""
