"""Seasons that are built by a pattern, with no search among them."""
