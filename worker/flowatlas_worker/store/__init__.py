"""The database: rows for everything that users make, and blobs for the bulk of it."""
