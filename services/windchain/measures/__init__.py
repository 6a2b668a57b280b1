"""What a model says: transitions, reliability, energy, autocorrelation and tests."""
