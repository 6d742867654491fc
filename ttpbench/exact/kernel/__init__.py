"""The compiled core of the tuned search. docs/exact.md has the method."""
