"""`flowatlas run`: one file through the service, with the results on screen and on disk."""
