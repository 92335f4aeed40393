"""The kind `compare`: how far partitions agree, and which of their modules overlap."""

from itertools import combinations
from math import comb
from typing import Annotated

import pyarrow as pa
import pyarrow.compute as pc
from pydantic import Field

from flowatlas_core.errors import InputError, quoted
from flowatlas_core.progress import Progress
from flowatlas_core.threads import map_on_threads
from flowatlas_core.validation.comparison import Labelling, overlap_columns
from flowatlas_worker.figures.alluvial import FIGURES
from flowatlas_worker.kind import Estimate, Inputs, Kind, Result, Run
from flowatlas_worker.kinds.common import validation_papers as papers
from flowatlas_worker.kinds.common.compared_partitions import ComparedPartition, names_of
from flowatlas_worker.parameters import Parameters


class CompareParameters(Parameters):
    partitions: Annotated[list[ComparedPartition], Field(min_length=2)]
    """Each two are compared on the node ids that both have a module for."""

    def fields(self) -> dict[str, ComparedPartition]:
        return {f"partitions.{index}": each for index, each in enumerate(self.partitions)}

    def most_nodes(self, inputs: Inputs) -> int:
        return max(each.network_of(inputs, field).nodes for field, each in self.fields().items())

    @property
    def pairs(self) -> int:
        return comb(len(self.partitions), 2)


def check_compare(params: CompareParameters, inputs: Inputs) -> None:
    inputs.within_limit("list_items", len(params.partitions), "partitions")
    inputs.within_limit("result_rows", params.pairs * params.most_nodes(inputs), "partitions")
    node_sets = {}  # each set once, as many partitions hold all the nodes of one network
    names = names_of(params.partitions, inputs)
    for name, (field, each) in zip(names, params.fields().items(), strict=True):
        network, ids = each.network_of(inputs, field), each.node_ids(inputs, field)
        node_sets[network.id, each.attribute if len(ids) < network.nodes else None] = name, ids
    for (first, ids), (second, other_ids) in combinations(node_sets.values(), 2):
        if not pc.any(pc.is_in(ids, value_set=other_ids)).as_py():
            raise InputError(
                f"{quoted(first)} and {quoted(second)} have no node in common. Partitions are"
                " joined on node ids, so their networks must use the same ones.",
                field="partitions",
            )


def estimate_compare(params: CompareParameters, inputs: Inputs, threads: int) -> Estimate:
    nodes, at_once = params.most_nodes(inputs), min(threads, params.pairs)
    memory = nodes * (50 * len(params.partitions) + 100 * at_once + 30 * params.pairs)
    return Estimate(memory + 10_000 * params.pairs, params.pairs * (2e-3 + 1.5e-6 * nodes))


def run_compare(params: CompareParameters, run: Run) -> Result:
    names, warnings = names_of(params.partitions, run), []
    labellings: dict[str, Labelling] = {}
    reading = run.progress.part(0, 0.3, "reading the partitions")
    for name, (field, each) in zip(names, params.fields().items(), strict=True):
        reading(len(labellings) / len(names))
        labellings[name] = Labelling.of(each.values(run, field), each.level)
        if (each.level or 0) > labellings[name].depth:
            warnings.append(f"{quoted(name)} has no level {each.level}, so its finest is used.")
    pairs = list(combinations(names, 2))

    def compare(index: int, progress: Progress) -> tuple[dict[str, str | float], pa.Table]:
        keys = dict(zip(("first", "second"), pairs[index], strict=True))
        first, second = (labellings[name] for name in pairs[index])
        overlaps = first.overlaps(second)
        figures = {"ami": overlaps.ami(progress), "nmi": overlaps.nmi(), "ari": overlaps.ari()}
        repeated = {key: pa.repeat(name, overlaps.shared.size) for key, name in keys.items()}
        table = pa.table(repeated | overlap_columns(first, second, overlaps))
        return {**keys, **figures, "nodes": overlaps.nodes}, table

    comparing = run.progress.part(0.3, 1, "comparing")
    rows, tables = zip(*map_on_threads(compare, len(pairs), run.threads, comparing), strict=True)
    most = params.most_nodes(run)
    if (fewest := min(rows, key=lambda row: row["nodes"]))["nodes"] < most:
        warnings.append(
            f"Not every node is in every partition: {quoted(fewest['first'])} and"
            f" {quoted(fewest['second'])} are compared on the {fewest['nodes']:,} that they share."
            " The column 'nodes' gives each pair's number."
        )
    return Result(
        {"closest": max(rows, key=lambda row: row["ami"])},
        {"agreement": pa.Table.from_pylist(rows), "overlaps": pa.concat_tables(tables)},
        warnings,
    )


KIND = Kind(
    name="compare",
    description="Measure how far partitions or attributes agree, and which modules overlap.",
    takes=None,
    parameters=CompareParameters,
    example={"partitions": [{"job": "job_…"}, {"network": "net_…", "attribute": "planted"}]},
    check=check_compare,
    estimate=estimate_compare,
    run=run_compare,
    citations=lambda _params, _inputs: [
        papers.ADJUSTED_MUTUAL_INFORMATION,
        papers.ADJUSTED_RAND_INDEX,
    ],
    in_words=[
        "The most alike are {closest[first]} and {closest[second]}, with an adjusted mutual "
        "information of {closest[ami]:.3f}, where 1 is equal and 0 is chance.",
    ],
    figures=FIGURES,
)
