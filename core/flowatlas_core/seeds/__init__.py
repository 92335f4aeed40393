"""Choosing the few nodes from which something spreads furthest."""
