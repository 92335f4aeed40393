"""One large `robustness` job on one worker and on two, each with one slot and one thread."""

from benchmarks.harness import measure, print_machine, print_table
from benchmarks.service import lab_service

NETWORK = {"nodes": 5000, "average_degree": 16, "mixing": 0.3}
SWEEP = {"fractions": [0.1, 0.3, 0.5], "samples": 16}


def timed_sweep(service, network):
    # With both slots busy at once, each has loaded its kernels before the clock starts.
    small = {"fractions": [0.1], "samples": 1}
    for job in [service.submit("robustness", network, small) for _ in range(2)]:
        service.succeeded(job)
    sweep = measure(service.run, "robustness", network, SWEEP)
    return sweep.seconds, service.provenance(sweep.value)


if __name__ == "__main__":
    print_machine()
    with lab_service(workers=1, threads=1) as service:
        network = service.run("generate", params=NETWORK)["outputs"]["network"]
        alone, first = timed_sweep(service, network)
        service.start("worker")
        service.await_ready(workers=2)
        shared, second = timed_sweep(service, network)
    same = "yes" if second["results"] == first["results"] else "NO"
    print_table(
        ["workers", "seconds", "speed", "same tables"],
        [
            [len(first["workers"]), f"{alone:.1f}", "1.00", ""],
            [len(second["workers"]), f"{shared:.1f}", f"{alone / shared:.2f}", same],
        ],
    )
