"""How much each node matters."""
