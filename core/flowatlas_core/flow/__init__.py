"""Flow models: where a random walker spends its time, and how it gets there."""
