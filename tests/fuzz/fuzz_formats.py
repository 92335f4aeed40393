"""Fuzz one reader with atheris: anything but a result or an `InputError` is a finding.

    python -m tests.fuzz.fuzz_formats gml -max_total_time=120

The kernels run as plain Python, so that the fuzzer sees their branches and every index is checked.
"""

import os
import sys
import warnings
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import atheris

os.environ["NUMBA_DISABLE_JIT"] = "1"

with atheris.instrument_imports(include=["flowatlas_core"]):
    from flowatlas_core import formats
    from flowatlas_core.errors import InputError
    from tests.format_samples import ATTRIBUTE_TEXTS, network_files

LIMITS = formats.Limits(unpacked_bytes=10**7, nodes=2000, links=10**4)
# An input's first byte picks the options.
NETWORK_OPTIONS = [
    {},
    {"weighted": False, "directed": True},
    {"bipartite": True},
    {"bipartite": False, "weighted": True},
    {"largest_component": True, "self_links": False, "decimal": "comma"},
    {"header": True, "source": "2"},
    {"weight": "weight"},
    {"format": "adjacency_list"},
]
ATTRIBUTE_OPTIONS = [{}, {"name": "m"}, {"node": "2"}, {"header": False}]


def check_network(path, choice, name):
    named = {"format": name} if choice >= 128 and name not in ("xlsx", "parquet") else {}
    options = formats.ReadOptions(**NETWORK_OPTIONS[choice % len(NETWORK_OPTIONS)] | named)
    network = formats.read_network(path, options, LIMITS).network
    assert len(network.ids.unique()) == network.node_count > network.targets.max()
    assert 0 < network.weights.min() <= network.weights.sum() < float("inf")
    assert all(len(values) == network.node_count for values in network.attributes.values())
    list(formats.write_graphml(network))
    list(formats.write_pajek(network))


def check_attributes(path, choice, network):
    options = formats.AttributeOptions(**ATTRIBUTE_OPTIONS[choice % len(ATTRIBUTE_OPTIONS)])
    reading = formats.read_attributes(path, network, options, LIMITS)
    assert all(len(values) == network.node_count for values in reading.attributes.values())


def main(name, *fuzzer_options):
    warnings.simplefilter("error")
    warnings.filterwarnings("ignore", "overflow", module=".*string_table")  # its hash wraps around
    samples = network_files() | {key: text.encode() for key, text in ATTRIBUTE_TEXTS.items()}
    with TemporaryDirectory() as folder:
        path, corpus = Path(folder, "upload"), Path(folder, "corpus")
        corpus.mkdir()
        for choice in [*range(len(NETWORK_OPTIONS)), 128]:
            (corpus / str(choice)).write_bytes(bytes([choice]) + samples[name])
        path.write_bytes(samples["pajek"])
        network = formats.read_network(path).network

        def check(data):
            path.write_bytes(data[1:])
            with suppress(InputError):
                if name in ATTRIBUTE_TEXTS:
                    check_attributes(path, sum(data[:1]), network)
                else:
                    check_network(path, sum(data[:1]), name)

        atheris.Setup([sys.argv[0], str(corpus), "-timeout=20", *fuzzer_options], check)
        atheris.Fuzz()


if __name__ == "__main__":
    main(*sys.argv[1:])
