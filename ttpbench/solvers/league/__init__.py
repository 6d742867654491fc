"""What the heuristics need for a real league: byes, and rules beyond the benchmarks'."""
