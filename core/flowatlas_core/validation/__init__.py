"""Experiments that tell how far a network's modules can be trusted."""
