"""Node attributes from a table or a partition file, joined to a network."""
