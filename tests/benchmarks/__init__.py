"""Benchmarks. They run outside the tests: see docs/performance.md."""
