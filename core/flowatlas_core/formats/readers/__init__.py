"""One reader for each network format, and what several of them share."""
