"""The kernel for seasons in which every team plays in every round, under the benchmarks' rules."""
