"""Speed and memory against peers, and the papers' experiments. Run one with `python -m`."""
