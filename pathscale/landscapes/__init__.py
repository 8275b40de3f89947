"""Landscapes: what a population can move through."""
