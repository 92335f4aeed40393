"""What the two remedies for missing data cost on a million links, beside the standard search."""

from pathlib import Path

import psutil

from benchmarks.harness import Measured, in_fresh_process, print_machine, print_table
from benchmarks.optimiser import TRIALS, infomap, million_links, ours, warm_up
from flowatlas_core.communities.coding_scheme import CodingScheme
from flowatlas_core.communities.detection import Detector
from flowatlas_core.network import Network

SCHEMES = {
    "standard": CodingScheme(),
    "Bayesian": CodingScheme(estimator="bayesian"),
    "regularized": CodingScheme("regularized"),
}


def search(run, network: Network, scheme: CodingScheme) -> tuple[Measured[float], int]:
    """Return a search's measurements, and the memory that it added to the process."""
    warm_up()
    Path("/proc/self/clear_refs").write_text("5")  # forgets the peak so far
    before = psutil.Process().memory_info().rss
    measured = run(network, Detector(scheme=scheme, two_level=True, trials=TRIALS))
    return measured, measured.peak_memory - before


def main() -> None:
    network = million_links()
    results = {
        name: in_fresh_process(search, ours, network, each) for name, each in SCHEMES.items()
    }
    results["Infomap, regularized"] = in_fresh_process(
        search, infomap, network, SCHEMES["regularized"]
    )
    standard, standard_memory = results["standard"]
    print_machine()
    print_table(
        ["search", "seconds", "against standard", "MB added", "against standard", "bits"],
        (
            (
                name,
                f"{run.seconds:.1f}",
                f"{run.seconds / standard.seconds:.2f}×",
                f"{memory / 1e6:.0f}",
                f"{memory / standard_memory:.2f}×",
                f"{run.value:.4f}",
            )
            for name, (run, memory) in results.items()
        ),
    )


if __name__ == "__main__":
    main()
