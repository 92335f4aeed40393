"""Communities that may overlap."""
