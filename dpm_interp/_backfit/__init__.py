"""The algorithm, on arrays: backfitting, orthogonal parts and promoted terms."""
