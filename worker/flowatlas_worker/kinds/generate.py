"""The kind `generate`: make an LFR network with planted modules."""

from typing import Annotated

from pydantic import Field

from flowatlas_core.arrays import as_indices
from flowatlas_core.communities.measures import mixing
from flowatlas_core.validation.lfr import LFR, lfr_network
from flowatlas_worker.kind import Estimate, Inputs, Kind, Result, Run
from flowatlas_worker.kinds.common.validation_papers import LFR_BENCHMARK
from flowatlas_worker.parameters import Count, Parameters, Probability

Exponent = Annotated[float, Field(ge=0, le=10)]
Size = Annotated[Count, Field(ge=2)]

# Beyond these, a user is told that the network differs from what was asked.
_DEGREE_TOLERANCE = 0.02
_MIXING_TOLERANCE = 0.01


class GenerateParameters(Parameters):
    nodes: Size = LFR.nodes
    """The number of nodes. Their ids count from 0."""
    average_degree: Annotated[float, Field(ge=1, le=2**31)] = LFR.average_degree
    """Links for each node, incoming and outgoing together."""
    max_degree: Count | None = None
    """By default three times the average, or less where the modules have no room for that."""
    mixing: Probability = LFR.mixing
    """The share of each node's links that leave its module."""
    degree_exponent: Exponent = LFR.degree_exponent
    """Degree k has a chance in proportion to k^−exponent, so this is written positive."""
    size_exponent: Exponent = LFR.size_exponent
    """The same for the sizes of modules."""
    min_size: Size | None = None
    """The fewest nodes in a module. By default 20, scaled to suit the degrees and the nodes."""
    max_size: Size | None = None
    """The most nodes in a module. By default 50, scaled likewise."""
    directed: bool = False
    """Give each link a random direction."""
    mean_weight: Annotated[float, Field(ge=1, le=1e6)] = LFR.mean_weight
    """Above 1, each link's weight is 1 plus a Poisson number, with this mean in all."""
    label_noise: Probability = LFR.label_noise
    """The share of nodes whose attribute `metadata` is a random module, and not their own."""

    def asked(self) -> LFR:
        return LFR(**self.model_dump())


def check_generate(params: GenerateParameters, inputs: Inputs) -> None:
    asked = params.asked()
    inputs.within_limit("nodes", asked.nodes, "nodes")
    asked.check()
    inputs.within_limit("links", asked.links, "average_degree")


def estimate_generate(params: GenerateParameters, _inputs: Inputs, _threads: int) -> Estimate:
    nodes, links = params.nodes, params.asked().links
    seconds_a_link = 0.6e-6 + 0.3e-9 * params.average_degree
    return Estimate(20e6 + 50 * links + 100 * nodes, 0.02 + seconds_a_link * links + 1e-6 * nodes)


def run_generate(params: GenerateParameters, run: Run) -> Result:
    asked = params.asked()
    network = lfr_network(asked, seed=run.seed, progress=run.progress.part(0, 0.9, "linking nodes"))
    planted = as_indices(network.attributes["planted"])
    degree, measured_mixing = 2 * network.link_count / asked.nodes, mixing(network, planted)
    summary = {
        "nodes": asked.nodes,
        "links": network.link_count,
        "average_degree": degree,
        "mixing": measured_mixing,
        "modules": int(planted.max()),
        "max_degree": asked.degree_bound,
        "min_size": asked.size_bounds[0],
        "max_size": asked.size_bounds[1],
    }
    warnings = []
    if (
        abs(degree / asked.average_degree - 1) > _DEGREE_TOLERANCE
        or abs(measured_mixing - asked.mixing) > _MIXING_TOLERANCE
    ):
        warnings.append(
            f"The network has the average degree {degree:.3g} and the mixing {measured_mixing:.3g}."
            " More nodes or larger modules bring them closer to what was asked."
        )
    return Result(summary, warnings=warnings, network=network)


KIND = Kind(
    name="generate",
    description="Make an LFR network, whose modules are planted and so known.",
    takes=None,
    parameters=GenerateParameters,
    example={"nodes": 1000, "average_degree": 16, "mixing": 0.3},
    check=check_generate,
    estimate=estimate_generate,
    run=run_generate,
    citations=lambda _params, _inputs: [LFR_BENCHMARK],
    in_words=[
        "The network has {nodes:node} and {links:link} in {modules:planted module}, with "
        "{mixing:.1%} of the links between modules.",
    ],
)
