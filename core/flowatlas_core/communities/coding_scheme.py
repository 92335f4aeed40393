"""The choice of flow model and estimator, by which partitions are searched and scored."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from flowatlas_core.communities.coding_tree import CodingTree, score
from flowatlas_core.communities.estimators import Estimator
from flowatlas_core.communities.given import NodeValues
from flowatlas_core.communities.partition import Partition
from flowatlas_core.errors import InputError
from flowatlas_core.flow.model import Flow
from flowatlas_core.flow.priors import bayesian_flow, regularized_flow
from flowatlas_core.flow.walks import recorded_flow, undirected_flow, unrecorded_flow
from flowatlas_core.network import Network
from flowatlas_core.progress import SILENT, Progress

FlowName = Literal["auto", "undirected", "unrecorded", "recorded", "regularized"]


def is_symmetric(flow: FlowName, *, directed: bool) -> bool:
    """Say whether each link carries the same flow both ways, without computing it."""
    return flow == "undirected" or (flow == "regularized" and not directed)


@dataclass(frozen=True)
class CodingScheme:
    """Everything that a codelength depends on, besides the network and the partition."""

    flow: FlowName = "auto"
    teleportation: float = 0.15
    estimator: Estimator = "standard"
    prior_strength: float = 1.0
    prior_labels: NodeValues | None = None
    markov_time: float = 1.0

    def flow_name(self, *, directed: bool) -> FlowName:
        if self.flow != "auto":
            return self.flow
        return "unrecorded" if directed else "undirected"

    def check(self, network: Network) -> None:
        """Refuse an estimator that has no meaning for this network or flow."""
        if self.estimator == "standard":
            return
        if network.directed or self.flow not in ("auto", "undirected"):
            unfit = "this network is directed" if network.directed else f"the flow is '{self.flow}'"
            raise InputError(
                f"The estimator '{self.estimator}' is for undirected flow on an undirected network,"
                f" and {unfit}. Use the standard estimator with flow 'regularized' instead.",
                field="estimator",
            )
        if self.estimator == "grassberger":
            fractional = network.weights[network.weights != np.rint(network.weights)]
            if fractional.size:
                raise InputError(
                    "The estimator 'grassberger' needs whole numbers as weights, and this network"
                    f" has the weight {fractional[0]:g}. Upload it with weighted=false.",
                    field="estimator",
                )
            if self.markov_time != 1:
                raise InputError(
                    "The estimator 'grassberger' needs whole counts, so 'markov_time' must be 1.",
                    field="markov_time",
                )

    def flow_on(self, network: Network, progress: Progress = SILENT) -> Flow:
        self.check(network)
        match self.flow_name(directed=network.directed):
            case "unrecorded":
                flow = unrecorded_flow(network, self.teleportation, progress)
            case "recorded":
                flow = recorded_flow(network, self.teleportation, progress)
            case "regularized":
                labels = self.prior_labels.labels_on(network) if self.prior_labels else None
                flow = regularized_flow(network, self.prior_strength, labels, progress)
            case _ if self.estimator == "bayesian":
                flow = bayesian_flow(network, self.prior_strength)
            case _:
                flow = undirected_flow(network)
        return flow.at_markov_time(self.markov_time)

    def score(self, network: Network, partition: Partition) -> CodingTree:
        return score(self.flow_on(network), partition, self.estimator)
