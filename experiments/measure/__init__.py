"""The benchmarks behind docs/. Run `python -m experiments.measure --help` in a checkout."""
