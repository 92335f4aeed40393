"""What a job kind is: the contract between the files in `kinds/` and the service."""

from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import TYPE_CHECKING, Any, Generic, Literal, Protocol, TypeVar

import pyarrow as pa

from flowatlas_core.network import Network
from flowatlas_core.progress import Progress
from flowatlas_worker.parameters import Parameters

if TYPE_CHECKING:
    import matplotlib.figure

Params = TypeVar("Params", bound=Parameters)

Limit = Literal[
    "trials",
    "runs",
    "samples",
    "list_items",
    "result_rows",
    "nodes",
    "links",
    "steps",
    "girvan_newman_links",
    "cover_links",
    "cliques",
]


class StoredNetwork(Protocol):
    """An uploaded or generated network. Its counts and flags are known without loading it."""

    id: str
    nodes: int
    links: int
    directed: bool
    weighted: bool
    bipartite: bool
    attribute_names: Sequence[str]

    @property
    def ids(self) -> pa.StringArray:
        """The nodes' ids, without loading the links."""

    def load(self) -> Network:
        """Return the network, with the attributes `label` and `side` alone, where it has them."""

    def load_with_attributes(self) -> Network:
        """Return the network with all its attributes."""

    def attribute(self, name: str, field: str) -> pa.Array:
        """Return an attribute's value for each node, or blame `field` if there is none so named."""


class StoredLog(Protocol):
    """An uploaded or simulated membership log."""

    id: str
    members: int
    groups: int
    memberships: int
    dated: bool
    """Whether its times are dates, and not step numbers."""
    first: datetime | int
    last: datetime | int

    def load(self) -> pa.Table:
        """Return the columns `member`, `group` and `time`."""


class StoredJob(Protocol):
    """Another job. While a spec is checked it may be unfinished; in a run it has succeeded."""

    id: str
    kind: str
    name: str | None
    params: Mapping[str, Any]
    seed: int
    succeeded: bool
    summary: Mapping[str, Any]
    warnings: Sequence[str]
    network: StoredNetwork | None

    def table(self, name: str) -> pa.Table:
        """Return one of its tables, internal ones included."""


class Inputs(Protocol):
    """What a spec refers to.

    Every network, attribute and job that `check` asks for becomes an input of the job: it is named
    in the provenance, it cannot be deleted from under the job, and the job waits for it to finish.
    """

    @property
    def network(self) -> StoredNetwork: ...

    @property
    def memberships(self) -> StoredLog: ...

    def other_network(self, network_id: str, field: str) -> StoredNetwork: ...

    def job(self, job_id: str, field: str) -> StoredJob: ...

    def within_limit(self, limit: Limit, amount: float, field: str) -> None:
        """Refuse an amount past the setting `FLOWATLAS_MAX_<limit>`."""


class Piece(Protocol):
    def __call__(self, index: int, threads: int, progress: Progress, /) -> pa.Table: ...


class Run(Inputs, Protocol):
    """A job at work."""

    seed: int
    threads: int
    progress: Progress

    def pieces(
        self, name: str, count: int, compute: Piece, progress: Progress, *, seconds_each: float
    ) -> list[pa.Table]:
        """Return the tables of `count` independent pieces of work, in order.

        Small work runs on this worker's threads. Large work, judged by the rough `seconds_each` on
        one thread, is shared among all workers: each runs the kind again up to this call to get
        `compute`. So what comes before the call must be deterministic, and should be quick or be
        pieces itself. `name` tells the calls of one job apart. Calls do not nest.
        """


@dataclass(frozen=True)
class Result:
    """What a job leaves behind. Numbers that are not finite are served as null."""

    summary: Mapping[str, Any] = field(default_factory=dict)
    tables: Mapping[str, pa.Table] = field(default_factory=dict)
    warnings: Sequence[str] = ()
    internal_tables: Mapping[str, pa.Table] = field(default_factory=dict)
    """Kept for files, look-ups and later jobs, but not served."""
    network: Network | None = None
    """Stored like an upload, with its attributes, as `outputs.network`."""
    memberships: pa.Table | None = None
    """Stored like an upload, as `outputs.memberships`."""


@dataclass(frozen=True)
class Estimate:
    """A job's peak bytes beyond those of an idle worker, and its rough time on one thread."""

    peak_memory: float
    seconds: float


@dataclass(frozen=True)
class Citation:
    authors: str
    title: str
    venue: str
    year: int
    doi: str | None = None


@dataclass(frozen=True)
class File:
    """A download that is written from a job's stored tables when it is asked for."""

    media_type: str
    write: Callable[[StoredJob], Iterable[bytes]]


@dataclass(frozen=True)
class Figure:
    """A picture that is drawn from a job's stored tables when it is asked for."""

    caption: str
    draw: Callable[[StoredJob, "matplotlib.figure.Figure"], None]
    needs_table: str | None = None
    """For a figure of a table that only some of the kind's jobs have."""


@dataclass(frozen=True, kw_only=True)
class Kind(Generic[Params]):
    """A job kind. `check` runs at submission, and it and `run` refuse by raising `InputError`."""

    name: str
    description: str
    takes: Literal["network", "memberships"] | None
    needs_input: Callable[[Params], bool] | None = None
    """For a kind that takes its input with some parameters, and refuses it with others."""
    parameters: type[Params]
    example: Mapping[str, Any]
    """Parameters for OpenAPI, which run quickly on the bundled example."""
    check: Callable[[Params, Inputs], None]
    estimate: Callable[[Params, Inputs, int], Estimate]
    """Takes the number of threads too."""
    run: Callable[[Params, Run], Result]
    citations: Callable[[Params, Inputs], Iterable[Citation]]
    in_words: Sequence[str] = ()
    """Sentences that `wording.in_words` fills from the summary."""
    files: Mapping[str, File] = field(default_factory=dict)
    figures: Mapping[str, Figure] = field(default_factory=dict)

    def figures_from(self, tables: Container[str]) -> dict[str, Figure]:
        """Return the figures of a job that has these tables."""
        return {
            name: figure
            for name, figure in self.figures.items()
            if figure.needs_table is None or figure.needs_table in tables
        }
