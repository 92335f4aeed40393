"""How modules and centrality change when links are removed or rewired."""

from dataclasses import dataclass
from math import nan
from typing import Literal

import numpy as np

from flowatlas_core.arrays import Floats, Indices
from flowatlas_core.centrality.map_equation import map_equation_centrality
from flowatlas_core.communities.coding_tree import score
from flowatlas_core.communities.detection import Detector
from flowatlas_core.communities.measures import effective_modules, mixing
from flowatlas_core.communities.partition import Partition, without_noise
from flowatlas_core.flow.priors import UNLABELLED
from flowatlas_core.network import Network
from flowatlas_core.progress import SILENT, Progress
from flowatlas_core.randomness import derived_seed, stream
from flowatlas_core.validation.agreement import Overlaps, kendall_tau
from flowatlas_core.validation.cross_validation import CrossValidation
from flowatlas_core.validation.sampling import rewired, split

Perturbation = Literal["remove", "rewire"]


@dataclass(frozen=True, eq=False)
class Reference:
    """What samples are compared with: modules, and the centrality that they give the nodes."""

    modules: Indices
    """Each node's finest module, or `UNLABELLED` for a node that is left out."""
    centrality: Floats

    @classmethod
    def of(
        cls,
        network: Network,
        detector: Detector,
        labels: Indices | None = None,
        *,
        seed: int,
        threads: int = 1,
        progress: Progress = SILENT,
    ) -> "Reference":
        """Take the detector's modules on the whole network, or these labels under its flow."""
        if labels is None:
            tree = detector.detect(network, seed=seed, threads=threads, progress=progress)
            return cls(tree.partition.finest, map_equation_centrality(tree))
        tree = score(detector.scheme.flow_on(network, progress), Partition.flat(labels))
        return cls(labels, map_equation_centrality(tree))

    @property
    def module_count(self) -> int:
        return int(self.modules.max()) + 1


@dataclass(frozen=True)
class Robustness:
    """The experiments of Smiljanić and others (2020, 2021) and of Blöcker and others (2022)."""

    network: Network
    perturbation: Perturbation = "remove"
    cross_validation: CrossValidation | None = None

    def sample(
        self,
        fraction: float,
        detector: Detector,
        reference: Reference,
        *,
        seed: int,
        threads: int = 1,
        progress: Progress = SILENT,
    ) -> dict[str, float]:
        """Perturb once and describe the modules found. The seed alone decides which links go."""
        network = self._perturbed(fraction, stream(seed, "perturbation"))
        middle = 0.5 if self.cross_validation else 1
        search_seed, searching = derived_seed(seed, "search"), progress.part(0, 0.9 * middle)
        tree = detector.detect(network, seed=search_seed, threads=threads, progress=searching)
        modules, known = tree.partition.finest, reference.modules != UNLABELLED
        overlaps = Overlaps.of(modules[known], reference.modules[known])
        centrality = without_noise(map_equation_centrality(tree)[known])
        figures = {
            "modules": int(modules.max()) + 1,
            "effective_modules": effective_modules(modules),
            "mixing": mixing(network, modules) if network.link_count else nan,
            "ami": overlaps.ami(progress.part(0.9 * middle, middle)),
            "kendall_tau": kendall_tau(centrality, without_noise(reference.centrality[known])),
        }
        savings = dict.fromkeys(["train_savings", "test_savings"], nan)
        if self.cross_validation:
            validated = self.cross_validation.sample(
                network, detector, seed=seed, threads=threads, progress=progress.part(middle, 1)
            )
            savings = {name: validated[name] for name in savings}
        return figures | savings

    def _perturbed(self, fraction: float, random: np.random.Generator) -> Network:
        if self.perturbation == "rewire":
            return rewired(self.network, fraction, random)
        return split(self.network, fraction, random)[0]
