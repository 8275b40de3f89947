"""All that is particular to the paper: its regimes, grid, claims and figures."""
