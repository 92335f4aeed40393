"""The parameters of a partition, wherever one is asked for."""

from collections.abc import Mapping
from typing import Annotated, Self

from pydantic import Field, model_validator

from flowatlas_core.communities.coding_scheme import CodingScheme, FlowName
from flowatlas_core.communities.detection import Detector, Method
from flowatlas_core.communities.estimators import Estimator
from flowatlas_core.communities.girvan_newman import girvan_newman_seconds
from flowatlas_core.communities.given import (
    NodeValues,
    given_partition,
    paths_of_attribute,
    paths_of_modules,
)
from flowatlas_core.errors import InputError
from flowatlas_worker.kind import Citation, Estimate, Inputs
from flowatlas_worker.kinds.common import partition_papers as papers
from flowatlas_worker.parameters import Count, Name, NodeId, Parameters

Scale = Annotated[float, Field(ge=1e-6, le=1e6)]

_METHODS_OF = {
    "two_level": ("map_equation",),
    "anneal": ("map_equation",),
    "trials": ("map_equation", "louvain", "leiden", "label_propagation"),
    "resolution": ("louvain", "leiden"),
    "modules": ("given",),
    "attribute": ("given",),
}


class PartitionParameters(Parameters):
    method: Method = "map_equation"
    """How the modules are found. `given` scores your own."""
    two_level: bool = False
    """Search for one level of modules only, and not for nested ones."""
    trials: Count = 10
    """Independent searches, of which the best is kept."""
    flow: FlowName = "auto"
    """The flow model. `auto` is `undirected` or, on a directed network, `unrecorded`."""
    teleportation: Annotated[float, Field(ge=0, lt=1)] = CodingScheme.teleportation
    """The probability of a jump, under `unrecorded` and `recorded` flow."""
    estimator: Estimator = "standard"
    """How entropies are estimated from the links. `grassberger` only scores a given partition."""
    prior_strength: Scale = 1.0
    """The weight of the prior network, for `regularized` flow and the `bayesian` estimator."""
    prior_attribute: Name | None = None
    """An attribute whose equal values draw nodes together, under `regularized` flow."""
    markov_time: Scale = 1.0
    """Multiplies the flow on every link. A larger value gives larger modules."""
    resolution: Scale = 1.0
    """The weight of modularity's null model. A larger value gives smaller modules."""
    anneal: bool = False
    """Refine each trial in a cooling heat bath: slower, and often a little shorter."""
    modules: dict[str, NodeId | list[NodeId]] | None = None
    """For `given`: each node's module, or its list of nested modules from the top down."""
    attribute: Name | None = None
    """For `given`: the attribute that holds each node's module, or a path such as `2:1`."""

    def inapplicable(self) -> Mapping[str, str]:
        method, flow = f"method '{self.method}'", f"flow '{self.flow}'"
        reasons = {
            name: method for name, methods in _METHODS_OF.items() if self.method not in methods
        }
        if self.flow in ("undirected", "regularized"):
            reasons["teleportation"] = flow
        if self.flow != "regularized":
            reasons["prior_attribute"] = f"{flow}, only to 'regularized'"
            if self.estimator != "bayesian":
                reasons["prior_strength"] = f"{flow} with estimator '{self.estimator}'"
        return reasons

    @model_validator(mode="after")
    def _refuse_contradictions(self) -> Self:
        if self.method == "given" and (self.modules is None) == (self.attribute is None):
            message = "Method 'given' needs either 'modules' or 'attribute', and not both."
            raise InputError(message, field="modules")
        if self.estimator == "grassberger" and self.method != "given":
            message = "The estimator 'grassberger' only scores: use it with method 'given'."
            raise InputError(message, field="estimator")
        return self

    @property
    def trial_count(self) -> int:
        return self.trials if self.method in _METHODS_OF["trials"] else 1

    def detector(self, inputs: Inputs) -> Detector:
        """Return the detector that these parameters describe, with the attributes they name."""
        given = None
        if self.modules is not None:
            given = paths_of_modules(self.modules)
        elif self.attribute is not None:
            given = paths_of_attribute(_attribute(inputs, self.attribute, "attribute"))
        labels = None
        if self.prior_attribute is not None:
            labels = _attribute(inputs, self.prior_attribute, "prior_attribute")
        scheme = CodingScheme(
            self.flow,
            self.teleportation,
            self.estimator,
            self.prior_strength,
            labels,
            self.markov_time,
        )
        return Detector(
            self.method,
            scheme,
            self.two_level,
            self.trial_count,
            self.anneal,
            self.resolution,
            given,
        )

    def check(self, inputs: Inputs, field: str = "") -> None:
        """Refuse what does not fit the network. `field` is their place in a job's parameters."""
        try:
            self._check(inputs)
        except InputError as error:
            if field and error.field:
                error.field = f"{field}.{error.field}"
            raise

    def _check(self, inputs: Inputs) -> None:
        stored = inputs.network
        inputs.within_limit("trials", self.trial_count, "trials")
        if self.method == "girvan_newman":
            inputs.within_limit("girvan_newman_links", stored.links, "method")
        detector = self.detector(inputs)
        undirected = detector.scheme.flow_name(directed=stored.directed) == "undirected"
        if undirected and self.teleportation != CodingScheme.teleportation:
            raise InputError(
                "'teleportation' does not apply to the flow of an undirected network. Leave it out,"
                " or set 'flow' to 'recorded' or 'unrecorded'.",
                field="teleportation",
            )
        if self.estimator != "standard":
            detector.scheme.check(stored.load())
        if detector.given is not None:
            if self.modules is not None:
                stored.load().numbers_of(list(self.modules), "modules")
            given_partition(stored.load(), detector.given)

    def estimate(self, nodes: int, links: int, threads: int) -> Estimate:
        """Return the cost of all trials on a network of this size."""
        if self.method == "girvan_newman":
            return Estimate(200 * links + 300 * nodes, girvan_newman_seconds(nodes, links))
        at_once = min(threads, self.trial_count)
        memory = 70 * links + 200 * nodes + at_once * (30 * links + 200 * nodes)
        effort = (1 if self.two_level or self.method != "map_equation" else 2) + 6 * self.anneal
        seconds = 1e-3 + effort * (0.4e-6 * links + 2e-6 * nodes)
        return Estimate(memory, seconds * self.trial_count)

    def citations(self, *, directed: bool) -> list[Citation]:
        flow = CodingScheme(self.flow).flow_name(directed=directed)
        cited = {
            papers.MAP_EQUATION: True,
            papers.NESTED_MAP_EQUATION: self.method == "map_equation" and not self.two_level,
            papers.UNRECORDED_TELEPORTATION: flow == "unrecorded",
            papers.REGULARIZED_FLOWS: flow == "regularized",
            papers.BAYESIAN_MAP_EQUATION: self.estimator != "standard",
            papers.MARKOV_TIME: self.markov_time != 1,
            papers.LOUVAIN: self.method == "louvain",
            papers.LEIDEN: self.method == "leiden",
            papers.LABEL_PROPAGATION: self.method == "label_propagation",
            papers.GIRVAN_NEWMAN: self.method == "girvan_newman",
        }
        return [paper for paper, used in cited.items() if used]


def _attribute(inputs: Inputs, name: str, field: str) -> NodeValues:
    values = inputs.network.attribute(name, field)
    return NodeValues(inputs.network.load().ids, values, field)
