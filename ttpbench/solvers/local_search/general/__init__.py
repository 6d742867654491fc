"""The kernel for seasons under any rules, with or without byes."""
