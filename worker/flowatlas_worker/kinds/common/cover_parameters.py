"""The parameters of a cover, wherever one is asked for."""

from collections.abc import Mapping
from typing import Annotated, Literal

from pydantic import Field

from flowatlas_core.covers.clique_count import estimate_cliques
from flowatlas_core.covers.detection import CoverDetector, CoverMethod
from flowatlas_core.errors import InputError
from flowatlas_worker.kind import Citation, Estimate, Inputs, StoredNetwork
from flowatlas_worker.kinds.common import seed_papers as papers
from flowatlas_worker.parameters import Count, Parameters, Probability

_METHOD_OF = {
    "epsilon": "demon",
    "min_size": "demon",
    "k": "clique_percolation",
    "communities": "bigclam",
}
_PAPERS = {
    "demon": papers.DEMON,
    "clique_percolation": papers.CLIQUE_PERCOLATION,
    "bigclam": papers.BIGCLAM,
}


class CoverParameters(Parameters):
    method: CoverMethod = "demon"
    """How the communities are found."""
    epsilon: Probability = CoverDetector.epsilon
    """For `demon`: a community joins a larger one if at most this share of it lies outside."""
    min_size: Annotated[Count, Field(ge=2)] = CoverDetector.min_size
    """For `demon`: the fewest nodes in a community."""
    k: Annotated[int, Field(ge=2, le=100)] = CoverDetector.k
    """For `clique_percolation`: the number of nodes in a clique."""
    communities: Count | Literal["auto"] = "auto"
    """For `bigclam`: the most communities. `auto` is the number of modules in a partition."""

    def inapplicable(self) -> Mapping[str, str]:
        others = [name for name, method in _METHOD_OF.items() if method != self.method]
        return dict.fromkeys(others, f"method '{self.method}'")

    def detector(self) -> CoverDetector:
        communities = None if self.communities == "auto" else self.communities
        return CoverDetector(self.method, self.epsilon, self.min_size, self.k, communities)

    def check(self, inputs: Inputs, field: str = "") -> None:
        """Refuse what does not fit the network. `field` is their place in a job's parameters."""
        network, prefix = inputs.network, field and f"{field}."
        inputs.within_limit("cover_links", network.links, f"{prefix}method")
        if self.communities != "auto":
            at_most_nodes(self.communities, "communities", network, f"{prefix}communities")
        if self.method == "clique_percolation":
            inputs.within_limit("cliques", self._cliques(network)[0], f"{prefix}k")

    def estimate(self, network: StoredNetwork) -> Estimate:
        nodes, links = network.nodes, network.links
        if self.method == "demon":
            return Estimate(200 * links + 100 * nodes, 1e-3 + 3e-6 * links)
        if self.method == "bigclam":
            return Estimate(200 * links + 500 * nodes, 1e-2 + 2e-5 * links)
        held, largest = self._cliques(network)
        seconds = 1e-6 * links + 5e-8 * held + 2e-8 * self.k * largest
        return Estimate(110 * links + 100 * nodes + 20 * held, seconds)

    def citation(self) -> Citation:
        return _PAPERS[self.method]

    def _cliques(self, network: StoredNetwork) -> tuple[int, int]:
        """Return roughly how many cliques have from 3 to k − 1 nodes, and how many have k."""
        if self.k <= 3:
            return 0, 10 * network.links
        counts = estimate_cliques(network.load(), self.k)
        return round(counts[1:-1].sum()), round(counts[-1])


def at_most_nodes(count: int, what: str, network: StoredNetwork, field: str) -> None:
    if count > network.nodes:
        raise InputError(
            f"{count} {what} are more than the network's {network.nodes} nodes. Ask for fewer.",
            field=field,
        )
