"""Simulated annealing, after Anagnostopoulos, Michel, Van Hentenryck and Vergados (2006)."""
