"""Benchmarks against peers and papers. Each prints tables, which `figures` writes into docs/benchmarks."""
