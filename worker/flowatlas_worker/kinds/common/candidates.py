"""Named ways to find modules, which an experiment tries on the same samples of a network."""

from typing import Annotated

from pydantic import Field

from flowatlas_core.errors import quoted
from flowatlas_core.validation.cross_validation import CrossValidation
from flowatlas_worker.kind import Citation, Estimate, Inputs
from flowatlas_worker.kinds.common.partition_papers import BAYESIAN_MAP_EQUATION, REGULARIZED_FLOWS
from flowatlas_worker.kinds.common.partition_parameters import PartitionParameters
from flowatlas_worker.kinds.common.scheme_warnings import scheme_warnings
from flowatlas_worker.parameters import Count, Name, Parameters

_BYTES_PER_ROW = 4000


class ExperimentParameters(Parameters):
    candidates: Annotated[dict[Name, PartitionParameters], Field(min_length=1)] = {  # noqa: RUF012
        "standard": PartitionParameters(two_level=True),
        "regularized": PartitionParameters(two_level=True, flow="regularized"),
    }
    """The ways to find modules: each a name of your choice, and the parameters of a partition."""
    samples: Count = 10
    """The random samples of the links over which each figure is averaged."""

    def check_candidates(self, inputs: Inputs, searches: int) -> None:
        """Refuse what does not fit the network. Each candidate makes this many searches."""
        inputs.within_limit("list_items", len(self.candidates), "candidates")
        inputs.within_limit("samples", self.samples, "samples")
        inputs.within_limit("runs", searches * len(self.candidates), "samples")
        for name, candidate in self.candidates.items():
            candidate.check(inputs, f"candidates.{name}")

    def estimate_searches(self, inputs: Inputs, searches: int, threads: int) -> Estimate:
        """Return the cost of this many searches by each candidate, each on a sample of its own."""
        nodes, links = inputs.network.nodes, inputs.network.links
        pieces = searches * len(self.candidates)
        at_once = min(threads, pieces)
        costs = [
            each.estimate(nodes, links, threads // at_once) for each in self.candidates.values()
        ]
        memory = at_once * max(cost.peak_memory for cost in costs) + _BYTES_PER_ROW * pieces
        sampling = 2e-3 + 0.4e-6 * links
        return Estimate(memory, searches * sum(cost.seconds + sampling for cost in costs))

    def cite_candidates(self, inputs: Inputs) -> list[Citation]:
        directed = inputs.network.directed
        return [
            paper
            for each in self.candidates.values()
            for paper in each.citations(directed=directed)
        ]

    def candidate_warnings(self, inputs: Inputs) -> list[str]:
        return [
            f"Candidate {quoted(name)}: {warning}"
            for name, candidate in self.candidates.items()
            for warning in scheme_warnings(inputs.network.load(), candidate.detector(inputs).scheme)
        ]


def cite_protocol(plan: CrossValidation) -> Citation:
    return BAYESIAN_MAP_EQUATION if plan.protocol == "holdout" else REGULARIZED_FLOWS
