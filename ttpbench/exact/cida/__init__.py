"""The thesis's concurrent iterative-deepening A* (chapters 6 and 7)."""
