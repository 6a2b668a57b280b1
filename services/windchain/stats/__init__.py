"""Statistics of plain arrays: autocorrelation, spells, moments and covariances."""
