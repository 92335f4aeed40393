"""Running jobs: their kinds, their store and their queue."""
