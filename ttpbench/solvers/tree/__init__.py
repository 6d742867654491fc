"""What the exact searches share: subproblems, passes over them, symmetries and checkpoints."""
