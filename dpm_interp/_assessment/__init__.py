"""What a referee asks beyond the scores: stability, intervals, calibration, other sites and other data."""
