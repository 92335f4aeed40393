"""One simulation of Reddit's size, and the statistics of a log of ten million rows, as jobs."""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pyarrow as pa
import pyarrow.csv

from benchmarks.harness import measure, peak_memory, print_machine, print_table
from benchmarks.papers.groups import P_CREATE, REDDIT
from benchmarks.service import running_service

ROWS, MEMBERS, GROUPS = 10_000_000, 3_000_000, 50_000


def write_log(path: Path) -> None:
    """Write ten years of ISO times in no order, with groups of very unequal size."""
    generator = np.random.default_rng(1)
    groups = (GROUPS * generator.random(ROWS) ** 3).astype(np.int64)
    start, end = np.array(["2010", "2020"], "M8[s]").astype(np.int64)
    founded = generator.integers(start, end, GROUPS)
    columns = {
        "member": generator.integers(MEMBERS, size=ROWS),
        "group": groups,
        "time": generator.integers(founded[groups], end).astype("M8[s]"),
    }
    pyarrow.csv.write_csv(pa.table(columns), path)


def job_figures(service, kind: str, log: dict | None, params: dict) -> list[str]:
    estimate = service.estimate(kind, log, params)
    job = measure(service.run, kind, log, params)
    memory = service.provenance(job.value)["peak_memory"], estimate["peak_memory"]
    return [f"{job.seconds:.1f}", *(f"{size / 1e9:.2f}" for size in memory)]


def rows(service) -> Iterator[list[str]]:
    arrivals = REDDIT.model(REDDIT.p_social).new_members
    chances = {"p_active": REDDIT.p_active, "p_create": P_CREATE, "p_social": REDDIT.p_social}
    # A small job of each kind first, so that compiling is not timed.
    service.run("group_simulation", None, {"new_members": [9, 9], **chances})
    service.run("group_statistics", service.upload_log("a,x,2020-01-01\n"))

    params = {"new_members": arrivals.tolist(), **chances}
    figures = job_figures(service, "group_simulation", None, params)
    yield [f"one run with {arrivals.sum():,} members", *figures, "30 s, 3 GB"]

    with TemporaryDirectory() as folder:
        write_log(path := Path(folder, "log.csv"))
        upload = measure(service.upload_log, path)
    memory = peak_memory(service.api.pid)
    yield [f"upload of {ROWS:,} rows", f"{upload.seconds:.1f}", f"{memory / 1e9:.2f}", "", ""]
    figures = job_figures(service, "group_statistics", upload.value, {})
    yield [f"statistics of {upload.value['memberships']:,} memberships", *figures, "30 s, 2 GB"]


def main() -> None:
    print_machine()
    with running_service() as service:
        print_table(["work", "seconds", "peak GB", "estimated GB", "target"], rows(service))


if __name__ == "__main__":
    main()
