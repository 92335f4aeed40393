"""Spreading along links: outbreaks, cascades, and how well a ranking foresees them."""
