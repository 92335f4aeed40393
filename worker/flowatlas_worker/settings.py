"""Settings: each field is the environment variable `FLOWATLAS_<NAME>`."""

import re
from dataclasses import fields
from pathlib import Path
from typing import Literal

from pydantic import ByteSize as Bytes
from pydantic import Field, NonNegativeFloat, PositiveFloat, PositiveInt, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

from flowatlas_core.formats import Limits
from flowatlas_worker import machine

_FILE_LIMITS = Limits()


class Settings(BaseSettings):
    """docs/settings.md explains each of these."""

    model_config = SettingsConfigDict(env_prefix="FLOWATLAS_", env_ignore_empty=True)

    database_url: str | None = Field(None, repr=False)
    broker_url: str | None = Field(None, repr=False)
    data_dir: Path = Path("flowatlas-data")
    log_level: Literal["debug", "info", "warning", "error"] = "info"

    workers: PositiveInt = 2
    threads: PositiveInt = Field(default_factory=machine.cores)
    lease_seconds: float = Field(20, ge=2)
    split_seconds: NonNegativeFloat = 5

    max_upload_bytes: Bytes = Bytes(4 * 2**30)
    max_unpacked_bytes: Bytes = Bytes(_FILE_LIMITS.unpacked_bytes)
    max_line_bytes: Bytes = Bytes(_FILE_LIMITS.line_bytes)
    max_nesting: PositiveInt = _FILE_LIMITS.nesting
    max_nodes: PositiveInt = _FILE_LIMITS.nodes
    max_links: PositiveInt = _FILE_LIMITS.links

    max_spec_bytes: Bytes = Bytes(64 * 2**20)
    max_queued_jobs: PositiveInt = 5000
    max_job_seconds: PositiveFloat = 7 * 24 * 3600
    max_job_memory: Bytes = Field(default_factory=lambda: Bytes(machine.memory() * 0.8))

    max_trials: PositiveInt = 10_000
    max_runs: PositiveInt = 1_000_000
    max_samples: PositiveInt = 10_000
    max_list_items: PositiveInt = 1000
    max_result_rows: PositiveInt = 100_000_000
    max_steps: PositiveInt = 100_000
    max_girvan_newman_links: PositiveInt = 10_000
    max_cover_links: PositiveInt = 5_000_000
    max_cliques: PositiveInt = 100_000_000

    @field_validator("database_url")
    @classmethod
    def _known_database(cls, url: str | None) -> str | None:
        if url and not re.match(r"(postgres(ql)?(\+\w+)?://|sqlite:///.)", url):
            raise ValueError("give a URL like postgresql://USER:PASSWORD@HOST/DATABASE")
        return url

    @field_validator("broker_url")
    @classmethod
    def _known_broker(cls, url: str | None) -> str | None:
        if url and not re.match(r"(rediss?|redis\+socket)://", url):
            raise ValueError("give a URL like redis://:PASSWORD@HOST:6379/0")
        return url

    @property
    def file_limits(self) -> Limits:
        return Limits(**{each.name: getattr(self, f"max_{each.name}") for each in fields(Limits)})

    def folder(self, name: str = "") -> Path:
        """Return the data folder or one inside it, made on first use."""
        self.data_dir.mkdir(mode=0o700, parents=True, exist_ok=True)
        path = self.data_dir.resolve() / name
        path.mkdir(exist_ok=True)
        return path
