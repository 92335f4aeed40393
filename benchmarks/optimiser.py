"""The optimiser beside Infomap's command line: the search alone, and from file to result.

Name networks to run only those: `power lfr0.6-1M`.
"""

import argparse
import tempfile
import time
from contextlib import ExitStack, suppress
from dataclasses import dataclass, replace
from itertools import count
from math import isclose
from pathlib import Path
from statistics import geometric_mean, mean, median

import pyarrow as pa
import pyarrow.csv

from benchmarks.harness import measure, print_machine, print_table
from benchmarks.infomap_command import FLAGS, Outcome, run_infomap
from benchmarks.networks import GENERATED, REAL, SIZES, load
from benchmarks.service import running_service
from flowatlas_core.communities.coding_scheme import CodingScheme
from flowatlas_core.communities.detection import Detector
from flowatlas_core.network import Network
from flowatlas_core.progress import SILENT

TRIALS = 10
NETWORKS = [*REAL, *(f"{family}-{size}" for size in SIZES for family in GENERATED)]
SERVED_FROM, ONE_TRIAL_FROM, FEWER_SEEDS_FROM = 95_000, 5_000_000, 500_000


@dataclass(frozen=True)
class Case:
    name: str
    network: Network
    file: Path
    search: str

    @property
    def params(self) -> dict:
        return {
            "two_level": self.search != "nested",
            "flow": "regularized" if self.search == "regularized" else "auto",
            "trials": 1 if self.network.link_count >= ONE_TRIAL_FROM else TRIALS,
        }

    @property
    def detector(self) -> Detector:
        params = self.params
        return Detector(scheme=CodingScheme(params.pop("flow")), **params)

    @property
    def threads_by_seed(self) -> dict[int, int]:
        if self.params["trials"] == 1:
            return {1: 1}
        return {1: 1, 2: 2} if self.network.link_count >= FEWER_SEEDS_FROM else {1: 1, 2: 2, 3: 2}


def ours(case: Case, seed: int, threads: int, service) -> Outcome:
    found = measure(case.detector.detect, replace(case.network), seed=seed, threads=threads)
    outcome = Outcome(found.value.codelength, found.value.one_level_codelength, found.seconds)
    if case.network.link_count < SERVED_FROM or seed > 2:
        return outcome
    started = time.perf_counter()
    uploaded = service.upload(case.file, directed=case.network.directed)
    job = service.run("partition", uploaded, case.params, seed)
    service.file(job, "partition.tree")
    seconds = time.perf_counter() - started
    assert job["summary"]["codelength"] == outcome.codelength
    peak_memory = service.provenance(job)["peak_memory"]
    return replace(outcome, whole_seconds=seconds, peak_memory=peak_memory)


def best_within(case: Case, seconds: float) -> float:
    """Return the shortest codelength of the trials that end within this time."""
    deadline, network, lengths = time.perf_counter() + seconds, replace(case.network), []
    run_trial = case.detector.prepare(network, case.detector.scheme.flow_on(network), 1)
    for trial in count():
        length = run_trial(trial, SILENT).all[0].codelength
        if time.perf_counter() > deadline:
            break
        lengths.append(length)
    return min(lengths)


def gain_from_two_threads(case: Case) -> float:
    """Return the median gain over as many pairs of runs as start within three seconds."""
    gains, deadline = [], time.perf_counter() + 3
    while time.perf_counter() < deadline:
        one, two = (measure(case.detector.detect, replace(case.network), threads=n) for n in (1, 2))
        assert one.value.codelength == two.value.codelength
        gains.append(one.seconds / two.seconds)
    return median(gains)


def seconds_on_a_tenth(case: Case) -> float:
    network = load(case.name.replace("10M", "1M"))
    return mean(measure(case.detector.detect, replace(network), seed=n).seconds for n in (1, 2, 3))


def compare(case: Case, services: dict) -> dict[str, float]:
    """Return one row's figures. A speed is Infomap's time over ours."""
    pairs = []
    for seed, threads in case.threads_by_seed.items():
        options = {"directed": case.network.directed, "trials": case.params["trials"]}
        peer = run_infomap(case.file, case.search, **options, threads=threads, seed=seed)
        pairs.append((ours(case, seed, threads, services[threads]), peer))
    mine, peer = pairs[0]
    assert isclose(mine.one_level_codelength, peer.one_level_codelength, rel_tol=1e-4), "other flow"
    row = {"ours, s": mine.search_seconds}
    row["codelength"] = mean(a.codelength / b.codelength - 1 for a, b in pairs)
    for threads, (a, b) in enumerate(pairs[:2], 1):
        row[f"search, {threads}"] = b.search_seconds / a.search_seconds
        if a.whole_seconds:
            row[f"file, {threads}"] = b.whole_seconds / a.whole_seconds
    if case.name in REAL:
        row["in its time"] = best_within(case, peer.search_seconds) / peer.codelength - 1
    if len(pairs) == 1:
        row["memory"] = mine.peak_memory / peer.peak_memory
        row["growth"] = mine.search_seconds / seconds_on_a_tenth(case)
    else:
        row["two threads"] = gain_from_two_threads(case)
    return row


def cases(names: list[str], folder: Path):
    for name in names:
        network, file = load(name), folder / "links.txt"
        columns = {"source": network.sources, "target": network.targets}
        if (network.weights != 1).any():
            columns["weight"] = network.weights
        style = pa.csv.WriteOptions(include_header=False, delimiter=" ")
        pa.csv.write_csv(pa.table(columns), file, style)
        yield from (Case(name, network, file, search) for search in FLAGS)


def warm_up() -> None:
    Detector(trials=1).detect(load("geometric-10k"))


SPEEDS = ["search, 1", "search, 2", "file, 1", "file, 2", "two threads"]
LENGTHS = ["codelength", "in its time"]
FORMATS = {"ours, s": "{:.2f}"} | dict.fromkeys(SPEEDS, "{:.1f}×") | {"two threads": "{:.2f}×"}
FORMATS |= dict.fromkeys(LENGTHS, "{:+z.2%}") | {"memory": "{:.2f}", "growth": "{:.0f}×"}


def cells(row: dict[str, float]) -> list[str]:
    return [form.format(row[name]) if name in row else "" for name, form in FORMATS.items()]


def summary(rows: list[dict[str, float]], of_speeds, of_lengths) -> list[str]:
    columns = {name: [row[name] for row in rows if name in row] for name in SPEEDS + LENGTHS}
    return cells(
        {
            name: (of_speeds if name in SPEEDS else of_lengths)(values)
            for name, values in columns.items()
            if values
        }
    )


def table(names: list[str], folder: Path, services: dict):
    rows = {}
    with suppress(KeyboardInterrupt):  # which ends the table with the means so far
        for case in cases(names, folder):
            row = compare(case, services)
            rows.setdefault(case.search, []).append(row)
            yield case.name, f"{case.network.link_count:,}", case.search, *cells(row)
    for search, some in rows.items():
        yield "mean", "", search, *summary(some, geometric_mean, mean)
    every = [row for some in rows.values() for row in some]
    yield "**mean**", "", "all", *summary(every, geometric_mean, mean)
    yield "worst", "", "all", *summary(every, min, max)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("networks", nargs="*")
    names = parser.parse_args().networks or NETWORKS
    warm_up()
    print_machine()
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        services = {n: stack.enter_context(running_service(workers=1, threads=n)) for n in (1, 2)}
        for service in services.values():
            service.file(service.run("partition", service.upload("1 2\n2 3")), "partition.tree")
        print_table(["network", "links", "search", *FORMATS], table(names, folder, services))


if __name__ == "__main__":
    main()
