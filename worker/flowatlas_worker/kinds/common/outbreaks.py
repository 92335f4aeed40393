"""SIR outbreaks in a job: their parameters, and spreading power as the job's pieces."""

from typing import Literal

import numpy as np
import pyarrow as pa

from flowatlas_core.arrays import Counts, Floats, Indices
from flowatlas_core.network import Network
from flowatlas_core.progress import Progress
from flowatlas_core.spreading.power import Percolation, SpreadingPower
from flowatlas_core.spreading.rates import epidemic_threshold
from flowatlas_core.spreading.sir import LAST_STEP, Outbreak, simulate_sir
from flowatlas_worker.kind import Citation, Estimate, Inputs, Run
from flowatlas_worker.kinds.common import measure_papers as papers
from flowatlas_worker.parameters import Count, Parameters, Probability

Model = Literal["sir", "linear_threshold"]


class OutbreakParameters(Parameters):
    beta: Probability | Literal["auto"] = "auto"
    """The probability that a link infects in a step. `auto` is the epidemic threshold."""
    gamma: Probability = 1.0
    """The probability that an infected node recovers after a step."""
    runs: Count = 1000
    """The number of outbreaks that each mean is taken over."""

    def beta_on(self, network: Network) -> float:
        return epidemic_threshold(network) if self.beta == "auto" else self.beta

    def outbreak(
        self, seeds: Indices, beta: float, run: Run, threads: int, progress: Progress
    ) -> Outbreak:
        settings = run.network.load(), seeds, beta, self.gamma, self.runs
        return simulate_sir(*settings, seed=run.seed, threads=threads, progress=progress)

    def estimate_outbreaks(self, inputs: Inputs, seed_count: int, threads: int) -> Estimate:
        """Return the cost of all runs from one set of seeds."""
        nodes, links = inputs.network.nodes, inputs.network.links
        # An outbreak at the threshold reaches about N^(2/3) nodes, and one above it nearly all.
        share = 1.0
        if self.beta == "auto" and self.gamma == 1:
            share = min(nodes ** (-1 / 3) + seed_count / nodes, 1)
        opened = nodes if self.beta == "auto" else self.beta * links
        seconds = 1e-7 * (links + nodes) + self.runs * share * (2e-7 * nodes + 5e-8 * opened)
        return Estimate(75 * links + (100 + 50 * threads) * nodes, seconds)

    def estimate_power(self, inputs: Inputs, threads: int) -> Estimate:
        nodes, links = inputs.network.nodes, inputs.network.links
        one_way = inputs.network.directed or self.gamma < 1
        arcs = links if inputs.network.directed else 2 * links
        # At the epidemic threshold about one link is open for each node, or half that if directed.
        at_threshold = min(nodes / (1 + inputs.network.directed), arcs)
        opened = at_threshold if self.beta == "auto" else self.beta * arcs
        if one_way:
            memory = 40 * arcs + threads * (16 * arcs + 80 * nodes)
            seconds = 160e-9 * opened / max(self.gamma, 0.1) + 30e-9 * nodes * (self.gamma < 1)
        else:
            memory = 20 * links + threads * (4 * links + 20 * nodes)
            seconds = 20e-9 * opened + 2e-9 * nodes
        return Estimate(20 * links + 350 * nodes + memory, self.runs * seconds)

    def cite_power(self, inputs: Inputs) -> list[Citation]:
        one_way = inputs.network.directed or self.gamma < 1
        return [papers.SIR_ON_NETWORKS, *[papers.DIRECTED_PERCOLATION] * one_way]

    def spreading_power(self, run: Run, progress: Progress) -> SpreadingPower:
        network = run.network.load()
        percolation = Percolation(network, self.beta_on(network), self.gamma, self.runs, run.seed)
        count = len(percolation.batches)

        def run_batch(index: int, _threads: int, progress: Progress) -> pa.Table:
            return pa.table(list(percolation.sums(index, progress)), names=["sums", "squares"])

        seconds = self.estimate_power(run, 1).seconds / count
        progress = progress.part(0, 1, "simulating outbreaks")
        tables = run.pieces("outbreaks", count, run_batch, progress, seconds_each=seconds)
        return percolation.pooled(np.array(table.columns) for table in tables)


def curve_columns(outbreak: Outbreak) -> dict[str, Floats | Counts]:
    return {
        "step": np.arange(outbreak.infected.size),
        "susceptible": outbreak.susceptible,
        "infected": outbreak.infected,
        "recovered": outbreak.recovered,
        "susceptible_error": outbreak.curve_errors[0],
        "infected_error": outbreak.curve_errors[1],
        "recovered_error": outbreak.curve_errors[2],
    }


def curve_warnings(outbreak: Outbreak) -> list[str]:
    warning = (
        f"The curve stops at step {LAST_STEP:,}, where some outbreaks had not ended. The other"
        " results follow them to their end."
    )
    return [warning] if outbreak.cut_short else []


def weight_warnings(inputs: Inputs) -> list[str]:
    return ["Spreading ignores the weights of this network's links."] * inputs.network.weighted
