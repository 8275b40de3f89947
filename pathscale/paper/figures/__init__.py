"""The figures of the book. They draw results and compute no landscapes."""
