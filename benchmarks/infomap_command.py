"""Infomap's command line, which times its own search."""

import json
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from benchmarks.harness import measure

FLAGS = {
    "two-level": ["--two-level"],
    "nested": [],
    "regularized": ["--two-level", "--regularized"],
}


@dataclass(frozen=True)
class Outcome:
    codelength: float
    one_level_codelength: float
    """Equal for two tools that found the same flow on the same network."""
    search_seconds: float
    """From links in memory to the best partition."""
    whole_seconds: float | None = None
    """From the file of links to the file of modules."""
    peak_memory: int | None = None


def run_infomap(
    links: Path, search: str, *, directed: bool, trials: int, threads: int, seed: int
) -> Outcome:
    flags = [*FLAGS[search], *["--directed"] * directed, *["--parallel-trials"] * (threads > 1)]
    flags += ["--num-trials", trials, "--num-threads", threads, "--seed", 1000 * seed]
    with tempfile.TemporaryDirectory() as folder:
        timing, summary = Path(folder, "timing.json"), Path(folder, "summary.json")
        flags += ["--silent", "--memory-report", "--timing-json", timing, "--summary-json", summary]
        command = [Path(sys.executable).with_name("infomap"), links, folder, *flags]
        run = measure(subprocess.run, list(map(str, command)), check=True)
        report = json.loads(timing.read_text())
        codelength = json.loads(summary.read_text())["codelength"]
        return Outcome(
            codelength,
            codelength / (1 - _savings(Path(folder, f"{links.stem}.tree"))),
            report["timing"]["total_s"] - report["timing"]["output_s"],
            run.seconds,
            round(report["memory"]["rss_peak_mb"] * 2**20),
        )


def _savings(tree_file: Path) -> float:
    with tree_file.open() as lines:
        line = next(line for line in lines if line.startswith("# relative codelength savings"))
    return float(line.split()[-1].removesuffix("%")) / 100
