"""What the two remedies for missing data cost on a million links, beside the standard search."""

from pathlib import Path

import psutil

from benchmarks.harness import Measured, in_fresh_process, measure, print_machine, print_table
from benchmarks.networks import load
from benchmarks.optimiser import TRIALS, warm_up
from flowatlas_core.communities.coding_scheme import CodingScheme
from flowatlas_core.communities.detection import Detector
from flowatlas_core.network import Network

SCHEMES = {
    "standard": CodingScheme(),
    "Bayesian": CodingScheme(estimator="bayesian"),
    "regularized": CodingScheme("regularized"),
}


def search(network: Network, scheme: CodingScheme) -> tuple[Measured[float], int]:
    """Return a search's measurements, and the memory that it added to the process."""
    warm_up()
    Path("/proc/self/clear_refs").write_text("5")  # forgets the peak so far
    before = psutil.Process().memory_info().rss
    detector = Detector(scheme=scheme, two_level=True, trials=TRIALS)
    measured = measure(lambda: detector.detect(network).codelength)
    return measured, measured.peak_memory - before


def main() -> None:
    network = load("lfr0.3-1M")
    results = {name: in_fresh_process(search, network, each) for name, each in SCHEMES.items()}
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
