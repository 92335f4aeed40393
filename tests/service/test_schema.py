"""The migrations, and the settings' documentation."""

import re
from contextlib import closing
from pathlib import Path

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from flowatlas_worker.settings import Settings
from flowatlas_worker.store.database import Database
from flowatlas_worker.store.models import Base


@pytest.mark.parametrize("set_up", ["embedded", "postgres"])
def test_migrations_that_race_build_the_schema_of_the_models(own_service, set_up):
    service = own_service(set_up)
    migrations = [service.start("migrate") for _ in range(3)]
    assert [process.wait(120) for process in migrations] == [0, 0, 0]

    url = service.environment.get("FLOWATLAS_DATABASE_URL")
    settings = Settings(database_url=url, data_dir=service.folder / "data")
    with closing(Database.of(settings)) as database, database.engine.connect() as connection:
        assert compare_metadata(MigrationContext.configure(connection), Base.metadata) == []


def test_every_setting_is_documented():
    page = (Path(__file__).parents[2] / "docs/settings.md").read_text()
    documented = re.findall(r"^\| `FLOWATLAS_(\w+)`", page, re.MULTILINE)

    assert sorted(documented) == sorted(name.upper() for name in Settings.model_fields)
