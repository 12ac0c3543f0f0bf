"""Agreement, calibration and speed. book/reference/validation.md holds the results."""
