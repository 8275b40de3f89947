"""Averages over random protein landscapes."""
