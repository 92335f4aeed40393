"""Node similarity from a coding tree (MapSim), and link prediction with it."""
