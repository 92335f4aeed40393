"""The job kinds, one to a file."""
