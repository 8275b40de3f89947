"""Speed and memory, measured against other methods in one run. See ``docs/benchmarks.md``."""
