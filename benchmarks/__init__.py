"""Speed, quality and growth. ``python -m benchmarks`` prints the tables of the benchmarks page."""
