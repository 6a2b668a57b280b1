"""States, sojourns, estimation, kernels and samplers."""
