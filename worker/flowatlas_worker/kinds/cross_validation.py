"""The kind `cross_validation`: which way to find modules best predicts links it has not seen."""

from typing import Annotated

import numpy as np
import pyarrow as pa
from pydantic import Field

from flowatlas_core.errors import quoted
from flowatlas_core.progress import Progress
from flowatlas_core.randomness import derived_seed
from flowatlas_core.validation.averages import averaged, by_sample
from flowatlas_core.validation.cross_validation import TEST_FRACTION, CrossValidation, ProtocolName
from flowatlas_worker.figures.validation import CROSS_VALIDATION
from flowatlas_worker.kind import Citation, Estimate, Inputs, Kind, Result, Run
from flowatlas_worker.kinds.common.candidates import ExperimentParameters, cite_protocol


class CrossValidationParameters(ExperimentParameters):
    protocol: ProtocolName = "auto"
    """`auto` is `holdout` on an undirected network whose weights are all 1, and else `halves`."""
    test_fraction: Annotated[float, Field(gt=0, lt=1)] = TEST_FRACTION
    """The share of the links that `holdout` keeps from the search."""

    def inapplicable(self) -> dict[str, str]:
        return {"test_fraction": "protocol 'halves'"} if self.protocol == "halves" else {}

    def plan(self, inputs: Inputs) -> CrossValidation:
        return CrossValidation.of(inputs.network.load(), self.protocol, self.test_fraction)


def check_cross_validation(params: CrossValidationParameters, inputs: Inputs) -> None:
    params.check_candidates(inputs, params.samples)
    params.plan(inputs)


def estimate_cross_validation(
    params: CrossValidationParameters, inputs: Inputs, threads: int
) -> Estimate:
    return params.estimate_searches(inputs, params.samples, threads)


def run_cross_validation(params: CrossValidationParameters, run: Run) -> Result:
    network, plan = run.network.load(), params.plan(run)
    detectors = [(name, each.detector(run)) for name, each in params.candidates.items()]

    def one_sample(index: int, threads: int, progress: Progress) -> pa.Table:
        (name, detector), sample = detectors[index // params.samples], index % params.samples
        seed = derived_seed(run.seed, "sample", sample)
        figures = plan.sample(network, detector, seed=seed, threads=threads, progress=progress)
        return pa.Table.from_pylist([{"candidate": name, "sample": sample + 1, **figures}])

    count = len(detectors) * params.samples
    seconds = estimate_cross_validation(params, run, 1).seconds / count
    progress = run.progress.part(0, 1, "cross-validating")
    rows = run.pieces("samples", count, one_sample, progress, seconds_each=seconds)
    samples = pa.concat_tables(rows).combine_chunks()
    results = averaged(samples, ["candidate"], params.samples)
    best, doubts = _verdict(results, samples, params.samples)
    return Result(
        {"best": best, "protocol": plan.protocol, "test_fraction": plan.test_fraction},
        {"results": results, "samples": samples},
        params.candidate_warnings(run) + doubts,
    )


def _verdict(results: pa.Table, samples: pa.Table, count: int) -> tuple[str, list[str]]:
    """Return the candidate with the most test savings, or of equals that with the fewest modules,
    and the reasons to doubt it.
    """
    names, savings = results["candidate"].to_pylist(), by_sample(samples, "test_savings", count)
    best, *others = np.lexsort((results["modules"], -savings.mean(axis=1).round(12)))
    if savings[best].mean() <= 0:
        return names[best], [
            "No candidate's modules describe the held-out links better than one module does, so"
            " the training links give no evidence of modules."
        ]
    if others and count > 1:
        leads = savings[best] - savings[others[0]]  # paired, as both met the same splits
        if leads.mean() <= 2 * leads.std(ddof=1) / np.sqrt(count) + 1e-12:
            return names[best], [
                f"The lead of {quoted(names[best])} over {quoted(names[others[0]])} is within two"
                " standard errors, so either may be as good. More 'samples' may tell them apart."
            ]
    return names[best], []


def cite_cross_validation(params: CrossValidationParameters, inputs: Inputs) -> list[Citation]:
    return [cite_protocol(params.plan(inputs)), *params.cite_candidates(inputs)]


KIND = Kind(
    name="cross_validation",
    description="Find modules on some links, and measure how well they compress the others.",
    takes="network",
    parameters=CrossValidationParameters,
    example={
        "candidates": {
            "standard": {"two_level": True},
            "regularized": {"two_level": True, "flow": "regularized"},
        },
        "samples": 10,
    },
    check=check_cross_validation,
    estimate=estimate_cross_validation,
    run=run_cross_validation,
    citations=cite_cross_validation,
    in_words=[
        "Of the candidates, {best} describes held-out links best, under the protocol {protocol}.",
    ],
    figures=CROSS_VALIDATION,
)
