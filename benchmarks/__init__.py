"""Benchmarks against peers and papers. Each prints the table that docs/ shows."""
