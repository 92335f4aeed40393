"""The main questions as plain functions, which give what the service gives for the same seed."""

import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from math import inf
from pathlib import Path
from typing import Any, get_args

import pyarrow as pa

from flowatlas_core import formats
from flowatlas_core.centrality.measures import Measure, node_scores
from flowatlas_core.communities.coding_scheme import CodingScheme, FlowName
from flowatlas_core.communities.coding_tree import CodingTree
from flowatlas_core.communities.detection import Detector
from flowatlas_core.communities.given import paths_of_modules
from flowatlas_core.communities.tables import module_table, node_table, ranked_node_table
from flowatlas_core.errors import InputError, did_you_mean, quoted
from flowatlas_core.formats.options import DecimalMark, Delimiter, Format
from flowatlas_core.network import Network
from flowatlas_core.similarity.mapsim import MapSim
from flowatlas_core.similarity.pairs import Pairs, Scored

_CHOICES = {"format": Format, "delimiter": Delimiter, "decimal": DecimalMark}
_NAMED_OR_NUMBERED = ("source", "target", "weight", "sheet")


@dataclass(frozen=True)
class Modules:
    """A partition. The tables are those of a `partition` job."""

    codelength: float
    one_level_codelength: float
    nodes: pa.Table = field(repr=False)
    modules: pa.Table = field(repr=False)
    _network: Network = field(repr=False)
    _tree: CodingTree = field(repr=False)


def read_network(path: str | Path, **options: Any) -> Network:
    """Read a file in any format. The options are an upload's, such as `directed=True`."""
    for name, value in options.items():
        _require_known(name, [each.name for each in fields(formats.ReadOptions)], "option")
        if name in _CHOICES and value is not None:
            _require_known(value, get_args(_CHOICES[name]), name)
        if name in _NAMED_OR_NUMBERED and value is not None:
            options[name] = str(value)
    reading = formats.read_network(path, formats.ReadOptions(**options))
    for message in reading.warnings:
        warnings.warn(message, stacklevel=2)
    return reading.network


def find_modules(
    network: Network,
    *,
    two_level: bool = False,
    trials: int = 10,
    flow: FlowName = "auto",
    teleportation: float = 0.15,
    markov_time: float = 1.0,
    given: Mapping[str, object] | None = None,
    seed: int = 1,
    threads: int | None = None,
) -> Modules:
    """Search the map equation, or score `given`: each node's module or list of nested modules."""
    _require_known(flow, get_args(FlowName), "flow")
    if not (trials >= 1 and 0 <= teleportation < 1 and 0 < markov_time < inf and seed >= 0):
        raise InputError(
            "Give trials from 1, teleportation from 0 to below 1, markov_time above 0, seed from 0."
        )
    scheme = CodingScheme(flow, teleportation, markov_time=markov_time)
    detector = Detector(scheme=scheme, two_level=two_level, trials=trials)
    if given is not None:
        network.numbers_of([str(node) for node in given], "given")
        detector = Detector("given", scheme, trials=1, given=paths_of_modules(given, "given"))
    tree = detector.detect(network, seed=seed, threads=threads or os.cpu_count() or 1)
    tables = node_table(network, tree), module_table(network, tree)
    return Modules(tree.codelength, tree.one_level_codelength, *tables, network, tree)


def node_centrality(modules: Modules, measures: Sequence[Measure] = ("map_equation",)) -> pa.Table:
    """Return the table `nodes` of a `centrality` job, sorted by the first measure."""
    network, tree = modules._network, modules._tree
    if isinstance(measures, str) or not measures:
        raise InputError("Give a list of one or more measures, such as ['degree'].")
    for measure in measures:
        _require_known(measure, get_args(Measure), "measure")
    scores = {str(measure): node_scores(measure, network, tree, seed=1) for measure in measures}
    return ranked_node_table(network, tree, scores)


def node_similarity(modules: Modules, pairs: Iterable[tuple[str | int, str | int]]) -> pa.Table:
    """Return the MapSim of each (source, target), with the bits of the path between them."""
    network = modules._network
    ids = [str(node) for source, target in pairs for node in (source, target)]
    numbers = network.numbers_of(ids, "pairs")
    ends = Pairs(numbers[0::2], numbers[1::2])
    scored = Scored(ends, MapSim(modules._tree).bits(ends))
    columns = {"source": network.ids.take(ends.sources), "target": network.ids.take(ends.targets)}
    return pa.table(columns | {"similarity": scored.similarity, "bits": scored.bits})


def _require_known(name: str, known: Sequence[str], what: str) -> None:
    if name not in known:
        hint = did_you_mean(str(name), known) or f" The known ones are: {', '.join(known)}."
        raise InputError(f"There is no {what} {quoted(name)}.{hint}")
