"""The kind `partition`: find a network's modules, or score given ones."""

import numpy as np
import pyarrow as pa

from flowatlas_core.communities.codewords import codeword_table
from flowatlas_core.communities.tables import module_link_table, module_table, node_table
from flowatlas_worker.figures.partition import FIGURES
from flowatlas_worker.kind import Kind, Result, Run
from flowatlas_worker.kinds.common.partition_files import PARTITION_FILES, link_flow_table
from flowatlas_worker.kinds.common.partition_parameters import PartitionParameters
from flowatlas_worker.kinds.common.partition_search import search_partition
from flowatlas_worker.kinds.common.partition_source import (
    cite_partition,
    estimate_partition,
    tree_tables,
)


def run_partition(params: PartitionParameters, run: Run) -> Result:
    found, flow, trials = search_partition(params, run, run.progress.part(0, 0.95))
    run.progress.part(0.95, 1, "making the tables")
    network, tree = run.network.load(), found.tree
    trial_columns = {
        "trial": np.arange(1, len(trials) + 1),
        "codelength": [trial.codelength for trial in trials],
        "modules": [trial.top_modules for trial in trials],
    }
    tables = {
        "nodes": node_table(network, tree),
        "modules": module_table(network, tree),
        "module_links": module_link_table(flow, tree.partition),
        "trials": pa.table(trial_columns),
        "codewords": codeword_table(tree, network.ids),
    }
    link_flow = link_flow_table(network, flow, undirected=found.summary["flow"] == "undirected")
    return Result(
        found.summary, tables, found.warnings, tree_tables(tree) | {"link_flow": link_flow}
    )


KIND = Kind(
    name="partition",
    description="Find a network's modules, flat or nested, or score modules of your own.",
    takes="network",
    parameters=PartitionParameters,
    example={"two_level": True, "trials": 10},
    check=PartitionParameters.check,
    estimate=estimate_partition,
    run=run_partition,
    citations=cite_partition,
    files=PARTITION_FILES,
    in_words=[
        "The partition has {modules:top module} and {finest_modules:finest module}, in "
        "{levels:level}.",
        "It describes a random walk in {codelength:.4f} bits a step, against "
        "{one_level_codelength:.4f} without modules: a saving of {savings:.1%}.",
    ],
    figures=FIGURES,
)
