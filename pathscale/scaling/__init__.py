"""Closed forms and fits of path statistics against L and k."""
