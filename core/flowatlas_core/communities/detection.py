"""Finding a network's modules by any method: many trials, of which the best is kept."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import partial
from typing import Literal

from flowatlas_core.communities.coding_scheme import CodingScheme
from flowatlas_core.communities.coding_tree import CodingTree, score
from flowatlas_core.communities.girvan_newman import girvan_newman
from flowatlas_core.communities.given import NodeValues, given_partition
from flowatlas_core.communities.label_propagation import label_propagation
from flowatlas_core.communities.measures import modularity, modularity_weights
from flowatlas_core.communities.partition import Partition
from flowatlas_core.communities.search.problem import codelength_problem, modularity_problem
from flowatlas_core.communities.search.trials import leiden, louvain, shortest_code
from flowatlas_core.flow.model import Flow
from flowatlas_core.network import Network
from flowatlas_core.progress import SILENT, Progress
from flowatlas_core.randomness import RandomState, kernel_state
from flowatlas_core.threads import map_on_threads

Method = Literal["map_equation", "louvain", "leiden", "label_propagation", "girvan_newman", "given"]


@dataclass(frozen=True)
class Trial:
    loss: float
    """What the method minimises: the codelength, or minus the modularity."""
    codelength: float
    top_modules: int


@dataclass(frozen=True)
class Trials:
    """Some trials in their order, and the partition of the first that has the lowest loss."""

    best: Partition
    all: list[Trial]

    @classmethod
    def one(cls, partition: Partition, loss: float, codelength: float) -> "Trials":
        return cls(partition, [Trial(loss, codelength, partition.top_module_count)])

    @classmethod
    def joined(cls, batches: Iterable["Trials"]) -> "Trials":
        trials: list[Trial] = []
        lowest = float("inf")
        for batch in batches:
            loss = min(trial.loss for trial in batch.all)
            if not trials or loss < lowest:
                best, lowest = batch.best, loss
            trials += batch.all
        return cls(best, trials)


@dataclass(frozen=True)
class Detector:
    """A method with its settings, which can be run on any network."""

    method: Method = "map_equation"
    scheme: CodingScheme = field(default_factory=CodingScheme)
    two_level: bool = False
    trials: int = 10
    anneal: bool = False
    resolution: float = 1.0
    given: NodeValues | None = None
    """Each node's path of modules, for the method `given`."""

    def detect(
        self, network: Network, *, seed: int = 1, threads: int = 1, progress: Progress = SILENT
    ) -> CodingTree:
        """Return the best partition of all trials, scored by the coding scheme."""
        flow = self.scheme.flow_on(network, progress.part(0, 0.05))
        run_trial = self.prepare(network, flow, seed)
        trials = map_on_threads(run_trial, self.trials, threads, progress.part(0.05, 1))
        return score(flow, Trials.joined(trials).best, self.scheme.estimator)

    def prepare(self, network: Network, flow: Flow, seed: int) -> Callable[[int, Progress], Trials]:
        """Do the work that all trials share, and return the function that runs trial `i`."""
        if self.method == "map_equation":
            problem = codelength_problem(flow, bayesian=self.scheme.estimator == "bayesian")

            def search(trial: int, progress: Progress) -> Trials:
                state = kernel_state(seed, "trial", trial)
                partition, codelength = shortest_code(
                    problem, state, progress, two_level=self.two_level, anneal=self.anneal
                )
                return Trials.one(partition, codelength, codelength)

            return search

        propose = self._proposer(network)

        def propose_and_score(trial: int, progress: Progress) -> Trials:
            partition = propose(kernel_state(seed, "trial", trial), progress)
            loss = -modularity(network, partition.finest, self.resolution)
            codelength = score(flow, partition, self.scheme.estimator).codelength
            return Trials.one(partition, loss, codelength)

        return propose_and_score

    def _proposer(self, network: Network) -> Callable[[RandomState, Progress], Partition]:
        if self.given is not None:
            partition = given_partition(network, self.given)
            return lambda _state, _progress: partition
        if self.method == "label_propagation":
            return partial(label_propagation, network)
        if self.method == "girvan_newman":
            return partial(girvan_newman, network)
        problem = modularity_problem(modularity_weights(network), self.resolution)
        return partial(leiden if self.method == "leiden" else louvain, problem)
