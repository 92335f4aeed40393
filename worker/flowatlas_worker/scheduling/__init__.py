"""The life of a job in the database: submitted, queued as tasks, claimed, ended."""
