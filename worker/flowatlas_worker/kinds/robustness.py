"""The kind `robustness`: how modules hold up as links are removed or rewired."""

from collections.abc import Sequence

import pyarrow as pa
from pydantic import Field

from flowatlas_core.arrays import Indices, as_floats, as_indices
from flowatlas_core.communities.detection import Detector
from flowatlas_core.errors import quoted
from flowatlas_core.flow.priors import UNLABELLED
from flowatlas_core.progress import Progress
from flowatlas_core.randomness import derived_seed
from flowatlas_core.validation.averages import averaged
from flowatlas_core.validation.cross_validation import CrossValidation
from flowatlas_core.validation.robustness import Perturbation, Reference, Robustness
from flowatlas_worker.figures.validation import ROBUSTNESS
from flowatlas_worker.kind import Citation, Estimate, Inputs, Kind, Result, Run
from flowatlas_worker.kinds.common.candidates import ExperimentParameters, cite_protocol
from flowatlas_worker.kinds.common.compared_partitions import labels_of
from flowatlas_worker.kinds.common.measure_papers import MAP_EQUATION_CENTRALITY
from flowatlas_worker.kinds.common.validation_papers import ADJUSTED_MUTUAL_INFORMATION
from flowatlas_worker.parameters import Distinct, Name, Probability

# Smiljanić, Edler and Rosvall (2020) count modules as recovered from this AMI up.
_RECOVERED = 0.9


class RobustnessParameters(ExperimentParameters):
    perturbation: Perturbation = "remove"
    """`remove` takes links, or units of whole weights. `rewire` moves links to random ends."""
    fractions: Distinct[Probability] = Field([n / 10 for n in range(10)], min_length=1)
    """The shares of the links to remove or rewire."""
    reference: Name | None = None
    """The attribute to compare with. By default, each candidate's modules on the whole network."""
    cross_validate: bool = False
    """Also cross-validate each sample, which takes a second search."""

    @property
    def searches(self) -> int:
        """The number that each candidate makes."""
        return len(self.fractions) * self.samples * (1 + self.cross_validate) + (not self.reference)

    def labels(self, inputs: Inputs) -> Indices | None:
        if self.reference is None:
            return None
        labels = labels_of(inputs.network, self.reference, "reference")
        return labels.labels_on(inputs.network.load())

    def plan(self, inputs: Inputs) -> CrossValidation | None:
        return CrossValidation.of(inputs.network.load()) if self.cross_validate else None


def check_robustness(params: RobustnessParameters, inputs: Inputs) -> None:
    inputs.within_limit("list_items", len(params.fractions), "fractions")
    params.check_candidates(inputs, params.searches)
    params.labels(inputs)
    params.plan(inputs)


def estimate_robustness(params: RobustnessParameters, inputs: Inputs, threads: int) -> Estimate:
    searches = params.estimate_searches(inputs, params.searches, threads)
    references = 12 * inputs.network.nodes * len(params.candidates)
    return Estimate(searches.peak_memory + references, searches.seconds)


def run_robustness(params: RobustnessParameters, run: Run) -> Result:
    plan = params.plan(run)
    experiment = Robustness(run.network.load(), params.perturbation, plan)
    names, fractions = list(params.candidates), sorted(params.fractions)
    detectors = [each.detector(run) for each in params.candidates.values()]
    count = len(names) * len(fractions) * params.samples
    seconds = estimate_robustness(params, run, 1).seconds / count
    start = len(names) / (len(names) + count)
    referring = run.progress.part(0, start, "finding the reference")
    references = _references(params, detectors, run, referring, seconds)

    def one_sample(index: int, threads: int, progress: Progress) -> pa.Table:
        point, sample = divmod(index, params.samples)
        candidate, fraction = point // len(fractions), fractions[point % len(fractions)]
        figures = experiment.sample(
            fraction,
            detectors[candidate],
            references[candidate],
            # By the fraction's value, so that its samples stay the same when others are added.
            seed=derived_seed(run.seed, str(fraction), sample),
            threads=threads,
            progress=progress,
        )
        keys = {"candidate": names[candidate], "fraction": fraction, "sample": sample + 1}
        return pa.Table.from_pylist([keys | figures])

    progress = run.progress.part(start, 1, "searching the samples")
    rows = run.pieces("samples", count, one_sample, progress, seconds_each=seconds)
    samples = pa.concat_tables(rows).combine_chunks()
    curves = averaged(samples, ["candidate", "fraction"], params.samples)
    modules = {name: each.module_count for name, each in zip(names, references, strict=True)}
    summary = {
        "reference_modules": modules,
        "recovered_up_to": _recovered_up_to(curves, names, fractions),
        "protocol": plan and plan.protocol,
    }
    warnings = params.candidate_warnings(run) + _warnings(modules, references[0])
    return Result(summary, {"curves": curves, "samples": samples}, warnings)


def _references(
    params: RobustnessParameters,
    detectors: Sequence[Detector],
    run: Run,
    progress: Progress,
    seconds: float,
) -> list[Reference]:
    network, labels = run.network.load(), params.labels(run)

    def refer(index: int, threads: int, progress: Progress) -> pa.Table:
        found = Reference.of(
            network, detectors[index], labels, seed=run.seed, threads=threads, progress=progress
        )
        return pa.table({"module": found.modules, "centrality": found.centrality})

    tables = run.pieces("references", len(detectors), refer, progress, seconds_each=seconds)
    return [Reference(as_indices(each["module"]), as_floats(each["centrality"])) for each in tables]


def _recovered_up_to(
    curves: pa.Table, names: Sequence[str], fractions: Sequence[float]
) -> dict[str, float | None]:
    """Return each candidate's last fraction before its mean AMI first falls too low."""
    recovered = as_floats(curves["ami"]).reshape(len(names), -1) >= _RECOVERED
    counts = recovered.cumprod(axis=1).sum(axis=1)
    return {name: [None, *fractions][count] for name, count in zip(names, counts, strict=True)}


def _warnings(modules: dict[str, int], reference: Reference) -> list[str]:
    warnings = [
        f"The reference of {quoted(name)} is one module, so its AMI tells only whether a sample"
        " gives one module too."
        for name, count in modules.items()
        if count == 1
    ]
    if unlabelled := (reference.modules == UNLABELLED).sum():
        warnings.append(
            f"{unlabelled:,} of {reference.modules.size:,} nodes have no value under 'reference',"
            " and are left out of 'ami' and 'kendall_tau'."
        )
    return warnings


def cite_robustness(params: RobustnessParameters, inputs: Inputs) -> list[Citation]:
    protocol = [cite_protocol(plan)] if (plan := params.plan(inputs)) else []
    measures = [ADJUSTED_MUTUAL_INFORMATION, MAP_EQUATION_CENTRALITY]
    return [*params.cite_candidates(inputs), *measures, *protocol]


KIND = Kind(
    name="robustness",
    description="Remove or rewire growing shares of the links, and see how the modules hold up.",
    takes="network",
    parameters=RobustnessParameters,
    example={"perturbation": "remove", "fractions": [0, 0.25, 0.5], "samples": 5},
    check=check_robustness,
    estimate=estimate_robustness,
    run=run_robustness,
    citations=cite_robustness,
    in_words=[
        "Modules count as recovered while their mean AMI with the reference stays at 0.9 or more."
        " The largest fraction at which they do is {recovered_up_to}.",
    ],
    figures=ROBUSTNESS,
)
