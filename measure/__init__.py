"""The benchmarks behind the figures in docs/. Run `python -m measure --help` in a checkout."""
