"""Benchmarks. Each is a script that prints ratios measured side by side; docs/speed.md has the commands."""
