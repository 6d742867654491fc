"""Beam search, after Frohner, Neumann and Raidl (2020)."""
