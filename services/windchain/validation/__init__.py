"""Models against the record: scorecard, forecast scores, memory sweep, the papers' experiments."""
