"""The algorithm, on arrays: backfitting, its schemes, and orthogonal parts."""
