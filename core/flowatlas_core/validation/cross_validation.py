"""Whether the modules found on some links also compress the walk on the others."""

from dataclasses import dataclass
from math import nan
from typing import Literal

from flowatlas_core.communities.coding_scheme import CodingScheme
from flowatlas_core.communities.coding_tree import score
from flowatlas_core.communities.detection import Detector
from flowatlas_core.communities.partition import Partition
from flowatlas_core.errors import InputError
from flowatlas_core.network import Network
from flowatlas_core.progress import SILENT, Progress
from flowatlas_core.randomness import derived_seed, stream
from flowatlas_core.validation.sampling import has_whole_weights, observations, split

ProtocolName = Literal["auto", "holdout", "halves"]

TEST_FRACTION = 0.25


@dataclass(frozen=True)
class CrossValidation:
    """A way to split the links and to score both parts, the same for every candidate.

    The standard codelength falls with the number of links, so it compares equal halves only
    (Smiljanić and others 2021). Grassberger's estimate hardly does, so `holdout` can train on most
    links (Smiljanić, Edler and Rosvall 2020), but it needs undirected counts.
    """

    protocol: Literal["holdout", "halves"]
    test_fraction: float

    @classmethod
    def of(
        cls, network: Network, protocol: ProtocolName = "auto", test_fraction: float = TEST_FRACTION
    ) -> "CrossValidation":
        """Settle the protocol, and refuse a network that it cannot split or score."""
        if protocol == "auto":
            plain = not network.directed and (network.weights == 1).all()
            protocol = "holdout" if plain else "halves"
        if protocol == "holdout" and (network.directed or not has_whole_weights(network)):
            unfit = "is directed" if network.directed else "has other weights"
            raise InputError(
                "Protocol 'holdout' scores with Grassberger's estimate, which needs undirected"
                f" links with whole numbers as weights, and this network {unfit}. Use 'halves'.",
                field="protocol",
            )
        if protocol == "halves" and test_fraction not in (TEST_FRACTION, 0.5):
            raise InputError(
                "'test_fraction' does not apply to 'halves', the protocol for a directed or"
                " weighted network. Leave it out.",
                field="test_fraction",
            )
        plan = cls(protocol, test_fraction if protocol == "holdout" else 0.5)
        total = int(observations(network).sum())
        if not 0 < round(plan.test_fraction * total) < total:
            raise InputError(
                f"Holding out {plan.test_fraction:g} of {total:,} links leaves one part empty. Use"
                " a network with more links, or a 'test_fraction' nearer 0.5.",
                field="test_fraction" if total > 1 else "network",
            )
        return plan

    def sample(
        self,
        network: Network,
        detector: Detector,
        *,
        seed: int,
        threads: int = 1,
        progress: Progress = SILENT,
    ) -> dict[str, float]:
        """Split once, find modules on the training part, and return their savings on both parts.

        The split depends on the seed alone, so that candidates meet the same links.
        """
        training, test = split(network, self.test_fraction, stream(seed, "split"))
        partition = detector.detect(
            training,
            seed=derived_seed(seed, "training"),
            threads=threads,
            progress=progress.part(0, 0.9),
        ).partition
        return {
            "modules": int(partition.holds_nodes.sum()),
            "train_savings": self.savings(training, partition, progress.part(0.9, 0.95)),
            "test_savings": self.savings(test, partition, progress.part(0.95, 1)),
        }

    def savings(self, part: Network, partition: Partition, progress: Progress = SILENT) -> float:
        """Return 1 − L(partition) / L(one module), which is undefined without links."""
        if part.link_count == 0:
            return nan
        scheme = CodingScheme(estimator="grassberger" if self.protocol == "holdout" else "standard")
        return score(scheme.flow_on(part, progress), partition, scheme.estimator).savings
