"""The optimiser. One search serves the map equation, its Bayesian estimate and modularity."""
