"""What the kinds that choose seeds share: base rankings, RCD-Map's resamples, and their cost."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Literal

import numpy as np
import pyarrow as pa
from pydantic import Field

from flowatlas_core.arrays import Floats, as_floats
from flowatlas_core.centrality.measures import MODULE_AWARE, PATH_BASED, Measure
from flowatlas_core.errors import InputError
from flowatlas_core.network import Network
from flowatlas_core.progress import SILENT, Progress
from flowatlas_core.seeds.rcd_map import Base, base_ranking, resampled_scores
from flowatlas_core.seeds.resampling import pair_count
from flowatlas_core.spreading.rates import spectral_threshold
from flowatlas_worker.kind import Citation, Estimate, Inputs, Run
from flowatlas_worker.kinds.common.cover_parameters import CoverParameters
from flowatlas_worker.kinds.common.measures import (
    cite_measures,
    estimate_measure,
    in_turn,
    sampled_measures,
)
from flowatlas_worker.kinds.common.outbreaks import OutbreakParameters
from flowatlas_worker.kinds.common.partition_parameters import PartitionParameters
from flowatlas_worker.kinds.common.seed_detectors import (
    TWO_LEVEL,
    DetectorParameters,
    cite_detector,
    detector_of,
    estimate_detector,
)
from flowatlas_worker.parameters import Count, Probability

USUAL_COUNT = 10

# Each batch of resamples hands back its sums, so these bound the memory of many resamples.
_MOST_BATCHES = 64
_MOST_SUMS = 20_000_000


class SeedingParameters(OutbreakParameters):
    beta: Probability | Literal["auto"] = "auto"
    """The probability that a link infects in a step. `auto` is 1 over the largest eigenvalue."""
    gamma: Probability = 0.8
    """The probability that an infected node recovers after a step."""
    resamples: Count = 20
    """The number of perturbed copies of the network that RCD-Map averages over."""
    toggles: Annotated[float, Field(ge=0)] = 1.0
    """The mean number of node pairs that are linked or unlinked in a copy."""
    path_samples: Count | None = None
    """Estimate betweenness and closeness from this many searches, in place of one for each node."""

    @property
    def measures(self) -> Sequence[Measure]:
        """The base measures in use."""
        raise NotImplementedError

    @property
    def is_module_aware(self) -> bool:
        return any(measure in MODULE_AWARE for measure in self.measures)

    def inapplicable(self) -> Mapping[str, str]:
        if any(measure in PATH_BASED for measure in self.measures):
            return {}
        return {"path_samples": "a job without the base 'betweenness' or 'closeness'"}

    def beta_on(self, network: Network, progress: Progress = SILENT) -> float:
        return spectral_threshold(network, progress=progress) if self.beta == "auto" else self.beta

    def check_sizes(self, inputs: Inputs) -> None:
        inputs.within_limit("runs", self.runs, "runs")
        inputs.within_limit("samples", self.path_samples or 0, "path_samples")
        if "resamples" not in self.inapplicable():
            inputs.within_limit("samples", self.resamples, "resamples")
        if self.toggles > 1:
            inputs.within_limit("links", self.toggles, "toggles")
            if self.toggles > (pairs := pair_count(inputs.network.load())):
                raise InputError(
                    f"{self.toggles:g} toggles are more than the network's {pairs} pairs of nodes."
                    " Ask for fewer.",
                    field="toggles",
                )

    def sampled(self, inputs: Inputs) -> list[Measure]:
        return sampled_measures(self.measures, inputs.network, self.path_samples)

    def cite_bases(self, detectors: Sequence[DetectorParameters], inputs: Inputs) -> list[Citation]:
        papers = [paper for detector in detectors for paper in cite_detector(detector, inputs)]
        return list(dict.fromkeys(cite_measures(self.measures, self.sampled(inputs)) + papers))

    def estimate_bases(
        self, detectors: Sequence[DetectorParameters], inputs: Inputs, at_once: int
    ) -> Estimate:
        """Return the cost of running every base and every detector once."""
        cost = in_turn(
            [estimate_measure(name, inputs.network, self.path_samples) for name in self.measures]
            + [estimate_detector(detector, inputs) for detector in detectors]
        )
        return Estimate(cost.peak_memory * at_once, cost.seconds)

    def estimate_resamples(
        self, detectors: Sequence[DetectorParameters], inputs: Inputs, threads: int
    ) -> Estimate:
        covers = sum(isinstance(detector, CoverParameters) for detector in detectors)
        every = [*detectors, *[TWO_LEVEL] * (covers * self.is_module_aware)]
        scores = inputs.network.nodes * len(self.measures) * len(detectors)
        batches = self._batch_count(scores)
        cost, at_once = self.estimate_bases(every, inputs, 1), min(threads, batches)
        memory = at_once * (cost.peak_memory + 200 * self.toggles + 16 * scores)
        return Estimate(
            memory + 8 * scores * batches, self.resamples * (cost.seconds + 1e-6 * scores)
        )

    def base_rankings(
        self, modules: PartitionParameters, run: Run, progress: Progress
    ) -> dict[Measure, Base]:
        """Score the network as it is. `modules` serve the module-aware measures."""
        network, detector, measures = run.network.load(), modules.detector(run), self.measures

        def rank(index: int, threads: int, progress: Progress) -> pa.Table:
            base = base_ranking(
                measures[index],
                network,
                detector,
                path_samples=self.path_samples,
                seed=run.seed,
                threads=threads,
                progress=progress,
            )
            return pa.table({"scores_and_alpha": np.append(base.scores, base.alpha)})

        seconds = self.estimate_bases([modules] * self.is_module_aware, run, 1).seconds
        progress = progress.part(0, 1, "scoring the nodes")
        tables = run.pieces(
            "bases", len(measures), rank, progress, seconds_each=seconds / len(measures)
        )
        return {
            measure: Base(values[:-1], float(values[-1]))
            for measure, values in zip(measures, (as_floats(t[0]) for t in tables), strict=True)
        }

    def rcd_map_scores(
        self,
        alphas: Mapping[Measure, float],
        detectors: Sequence[DetectorParameters],
        run: Run,
        progress: Progress,
    ) -> Floats:
        """Return the mean scores over all resamples, indexed by base, detector and node."""
        network, finders = run.network.load(), [detector_of(each, run) for each in detectors]
        shape = len(alphas), len(detectors), network.node_count
        batches = np.array_split(
            np.arange(self.resamples), self._batch_count(np.prod(shape).item())
        )

        def run_batch(index: int, threads: int, progress: Progress) -> pa.Table:
            sums = np.zeros(shape)
            for step, resample in enumerate(batches[index].tolist()):
                sums += resampled_scores(
                    network,
                    alphas,
                    finders,
                    self.toggles,
                    resample,
                    path_samples=self.path_samples,
                    seed=run.seed,
                    threads=threads,
                    progress=progress.step(step, batches[index].size),
                )
            return pa.table({"sums": sums.ravel()})

        seconds = self.estimate_resamples(detectors, run, 1).seconds / len(batches)
        progress = progress.part(0, 1, "finding communities in resamples")
        total = np.zeros(shape)
        for table in run.pieces(
            "resamples", len(batches), run_batch, progress, seconds_each=seconds
        ):
            total += table["sums"].to_numpy().reshape(shape)
        return total / self.resamples

    def _batch_count(self, scores: int) -> int:
        return min(self.resamples, _MOST_BATCHES, max(_MOST_SUMS // scores, 2))
