"""Bringing a database to the schema of this version."""

from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import text

import flowatlas_migrations
from flowatlas_worker.errors import ConflictError
from flowatlas_worker.store.database import Database


def _alembic_config() -> Config:
    config = Config()
    folder = str(Path(flowatlas_migrations.__file__).parent)
    config.set_main_option("script_location", folder.replace("%", "%%"))
    return config


def migrate(database: Database) -> None:
    """Apply the migrations that are due, in one transaction. Processes may race to do so."""
    if is_current(database):
        return
    config = _alembic_config()
    with database.engine.connect() as connection:
        if database.embedded:
            # Rebuilding a table with foreign keys on would delete its children's rows.
            connection.execute(text("PRAGMA foreign_keys=OFF"))
            connection.execute(text("BEGIN IMMEDIATE"))
        else:
            connection.execute(text("SELECT pg_advisory_xact_lock(hashtext('flowatlas'))"))
        config.attributes["connection"] = connection
        command.upgrade(config, "head")
        if database.embedded and connection.execute(text("PRAGMA foreign_key_check")).first():
            raise RuntimeError("The migration broke a foreign key, and was undone.")
        connection.commit()
    database.close()


def is_current(database: Database) -> bool:
    scripts = ScriptDirectory.from_config(_alembic_config())
    with database.engine.connect() as connection:
        revision = MigrationContext.configure(connection).get_current_revision()
    if revision and revision not in {script.revision for script in scripts.walk_revisions()}:
        raise ConflictError("The database belongs to a newer flowatlas. Upgrade this one.")
    return revision == scripts.get_current_head()
