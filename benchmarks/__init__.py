"""Speed, quality and growth. ``python -m benchmarks`` prints the tables of docs/benchmarks.md."""
