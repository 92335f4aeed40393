"""Alembic's entry point. `flowatlas_worker.store.schema` gives it the connection."""

from alembic import context

context.configure(connection=context.config.attributes["connection"])
with context.begin_transaction():
    context.run_migrations()
