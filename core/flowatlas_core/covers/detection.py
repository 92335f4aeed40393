"""Finding a cover by any method."""

from dataclasses import dataclass
from typing import Literal

from flowatlas_core.covers.bigclam import bigclam
from flowatlas_core.covers.clique_percolation import clique_percolation
from flowatlas_core.covers.cover import Cover
from flowatlas_core.covers.demon import demon
from flowatlas_core.network import Network
from flowatlas_core.progress import SILENT, Progress

CoverMethod = Literal["demon", "clique_percolation", "bigclam"]


@dataclass(frozen=True)
class CoverDetector:
    """A method with its settings, which can be run on any network."""

    method: CoverMethod = "demon"
    epsilon: float = 0.4
    min_size: int = 4
    k: int = 3
    communities: int | None = None

    def detect(
        self, network: Network, *, seed: int = 1, threads: int = 1, progress: Progress = SILENT
    ) -> Cover:
        if self.method == "clique_percolation":
            return clique_percolation(network, self.k, progress=progress)
        if self.method == "bigclam":
            return bigclam(network, self.communities, seed=seed, progress=progress)
        return demon(
            network, self.epsilon, self.min_size, seed=seed, threads=threads, progress=progress
        )
