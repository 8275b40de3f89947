"""The sizes that the paper scans, and the size that it extrapolates to."""

#: Every (L, k) with L > 1, k > 2 and k^L < 40,000.
GRID = tuple((L, k) for L in range(2, 16) for k in range(3, 201) if k**L < 40_000)

#: A binding interface of 12 residues, with 20 amino acids at each.
PHYSICAL_SIZE = (12, 20)
