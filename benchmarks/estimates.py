"""Every kind's estimate beside a real run, and how soon a cancel frees the slot that runs it."""

import sys
import time

from benchmarks.harness import measure, print_machine, print_table
from benchmarks.service import running_service
from flowatlas_app.cli.example import NETWORK
from flowatlas_worker.registry import all_kinds
from tests.service.client import url_of
from tests.service.processes import eventually

ONE_SEARCH = {"two_level": True, "trials": 1}
GROWTH = {"new_members": 1500, "steps": 80, "p_active": 0.1, "p_create": 0.02, "p_social": 0.5}


def cases(service):
    """Map each kind to its input and parameters, large enough for memory to show."""

    def made(kind, params):
        [output] = service.run(kind, params=params)["outputs"].values()
        return output

    large = made("generate", {"nodes": 100_000, "average_degree": 16})
    medium = made("generate", {"nodes": 30_000, "average_degree": 16})
    log = made("group_simulation", {**GROWTH, "keep_log": True})
    found = service.run("partition", large, ONE_SEARCH)["id"]
    planted = {"network": large, "attribute": "planted"}
    one_sample = {"candidates": {"standard": ONE_SEARCH}, "samples": 1}
    seeding = {"resamples": 2, "runs": 100}
    return {
        "partition": (large, {"trials": 1}),
        "centrality": (large, {"partition": found, "measures": ["map_equation", "pagerank"]}),
        "compare": (None, {"partitions": [{"job": found}, planted]}),
        "cover": (medium, {"method": "clique_percolation", "k": 3}),
        "cross_validation": (large, one_sample),
        "generate": (None, {"nodes": 200_000, "average_degree": 16}),
        "group_fit": (log, {"p_social": [0.3, 0.7], "runs": 1}),
        "group_simulation": (None, GROWTH),
        "group_statistics": (log, {}),
        "link_prediction": (medium, {"methods": ["mapsim"], "partition": ONE_SEARCH, "folds": 2}),
        "ranking_evaluation": (large, {"partition": found, "measures": ["degree"], "runs": 100}),
        "robustness": (large, {**one_sample, "fractions": [0.2]}),
        "seed_comparison": (
            large,
            {**seeding, "bases": ["degree"], "detectors": {"a": ONE_SEARCH}},
        ),
        "seed_selection": (large, {**seeding, "detector": ONE_SEARCH}),
        "similarity": (large, {"partition": found, "top": 10}),
        "spreading": (large, {"model": "sir", "seeds": ["0"], "runs": 1000}),
        "spreading_power": (large, {"runs": 200}),
        "subnetwork": (large, {"partition": found, "module": 1}),
    }


def row(service, tiny, kind, source, params):
    # The first run loads the kind's kernels, which no estimate counts.
    first = service.provenance(service.run(kind, source, params))
    estimate = service.estimate(kind, source, params)
    real = service.provenance(service.run(kind, source, params))

    doomed = service.submit(kind, source, params)
    eventually(lambda: service.job(doomed)["started_at"])
    time.sleep(min(first["seconds"], real["seconds"]) / 3)
    cancelled = service.post(f"{url_of(doomed)}/cancel").is_success
    next_job = measure(service.run, "partition", tiny, ONE_SEARCH)

    guessed, used = (each["peak_memory"] - each["idle_memory"] for each in (estimate, real))
    return [
        f"`{kind}`",
        f"{guessed / 1e6:.0f}",
        f"{used / 1e6:.0f}",
        f"{guessed / used:.2f}",
        f"{estimate['peak_memory'] / real['peak_memory']:.2f}",
        f"{estimate['seconds']:.1f}",
        f"{real['seconds']:.1f}",
        f"{next_job.seconds:.1f}" if cancelled else "too quick",
    ]


if __name__ == "__main__":
    print_machine()
    with running_service(workers=1, threads=1) as service:
        tiny, specs = service.upload(NETWORK), cases(service)
        columns = ["kind", "estimated MB", "used MB", "ratio", "ratio for the whole process"]
        columns += ["estimated s", "took s", "cancel to next result, s"]
        chosen = sys.argv[1:] or all_kinds()
        print_table(columns, (row(service, tiny, kind, *specs[kind]) for kind in chosen))
