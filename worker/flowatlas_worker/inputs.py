"""What a spec refers to, fetched from the store and remembered as the job's inputs."""

from functools import cached_property

from flowatlas_core.errors import InputError, LimitError
from flowatlas_worker.errors import NotFoundError
from flowatlas_worker.kind import Limit
from flowatlas_worker.settings import Settings
from flowatlas_worker.spec import Spec
from flowatlas_worker.store.database import Database
from flowatlas_worker.store.jobs import JobHandle
from flowatlas_worker.store.memberships import LogHandle
from flowatlas_worker.store.models import JobRow, LogRow, NetworkRow, Resource
from flowatlas_worker.store.networks import NetworkHandle
from flowatlas_worker.store.resources import Row, fetch


class SpecInputs:
    """The `Inputs` of a spec. `used` holds everything that a kind has asked for, by id."""

    def __init__(self, database: Database, settings: Settings, spec: Spec):
        self.used: dict[str, Resource] = {}
        self._database, self._settings, self._spec = database, settings, spec
        self._networks: dict[str, NetworkHandle] = {}

    @property
    def network(self) -> NetworkHandle:
        return self.other_network(self._spec.network, "network")

    @cached_property
    def memberships(self) -> LogHandle:
        return LogHandle(self._database, self._fetch(LogRow, self._spec.memberships, "memberships"))

    def other_network(self, network_id: str | None, field: str) -> NetworkHandle:
        if network_id and network_id in self._networks:
            return self._networks[network_id]
        row = self._fetch(NetworkRow, network_id, field)
        return self._networks.setdefault(row.id, NetworkHandle(self._database, row, self._use))

    def job(self, job_id: str, field: str) -> JobHandle:
        row = self._fetch(JobRow, job_id, field)
        if row.status in ("failed", "cancelled"):
            raise InputError(f"Job {row.id} has no results: it is '{row.status}'.", field=field)
        network = self.other_network(row.network_id, field) if row.network_id else None
        return JobHandle(self._database, row, network)

    def within_limit(self, limit: Limit, amount: float, field: str) -> None:
        most = getattr(self._settings, f"max_{limit}")
        if amount > most:
            raise LimitError(
                f"'{field}' comes to {amount:,.0f}, and the limit is {most:,}. "
                f"Ask for less, or raise FLOWATLAS_MAX_{limit.upper()}.",
                field=field,
            )

    def _fetch(self, model: type[Row], resource_id: str | None, field: str) -> Row:
        if resource_id is None:
            raise InputError(f"'{field}' is missing: give the id of a {model.noun}.", field=field)
        try:
            row = fetch(self._database, model, resource_id)
        except NotFoundError as error:
            raise InputError(f"'{field}': {error}", field=field) from None
        self._use(row)
        return row

    def _use(self, row: Resource) -> None:
        self.used[row.id] = row
