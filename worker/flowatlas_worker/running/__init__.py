"""The processes of a worker: a supervisor, and the slots in which jobs run."""
