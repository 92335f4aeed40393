"""Vranić, Smiljanić and Mitrović Dankulov 2022: the laws of group sizes, and Table 1."""

import json
import os
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from benchmarks.harness import data_file, print_table
from benchmarks.service import running_service
from flowatlas_core.groups.fits import fit_laws
from flowatlas_core.groups.model import Model
from flowatlas_core.groups.statistics import size_moments
from flowatlas_core.groups.sweep import best_fit, compare_run, sweep_table
from flowatlas_core.progress import Progress
from flowatlas_core.randomness import derived_seed
from flowatlas_core.threads import map_on_threads

SEED, RUNS, P_CREATE = 1, 3, 0.003
P_SOCIAL = [n / 10 for n in range(1, 10)]


class System(NamedTuple):
    """A data set with the paper's figures."""

    name: str
    stem: str
    mu: float
    sigma: float
    p_active: float
    p_social: float

    def sizes(self) -> np.ndarray:
        return np.loadtxt(data_file(f"groups/{self.stem}_sizes.txt")).astype(np.int64)

    def model(self, p_social: float) -> Model:
        arrivals = np.loadtxt(data_file(f"groups/new_users_{self.stem}.txt"), np.int64)
        return Model(arrivals, self.p_active, P_CREATE, p_social)


LONDON = System("London", "cityLondon", -0.93, 1.38, 0.05, 0.5)
NEW_YORK = System("New York", "cityNY", -0.99, 1.49, 0.05, 0.4)
REDDIT = System("Reddit", "reddit2012", -5.41, 3.07, 0.11, 0.8)
SYSTEMS = LONDON, NEW_YORK, REDDIT


def law_row(system: System) -> list[str]:
    sizes = system.sizes()
    laws = {row["model"]: row for row in fit_laws(sizes / sizes.mean())}
    return [
        system.name,
        f"{system.mu}, {system.sigma}",
        *("{mu:.3f}, {sigma:.3f}".format(**laws[m]) for m in ("lognormal", "truncated_lognormal")),
        *(f"{laws[model]['statistic']:+.1f}" for model in ("power_law", "exponential")),
    ]


def cohort_row(system: System) -> list[object]:
    years = json.loads(data_file(f"groups/{system.stem}_sizes_per_year.json").read_text())
    large = [np.array(sizes) for sizes in years.values() if len(sizes) >= 100]
    moments = np.array([list(size_moments(sizes).values()) for sizes in large])
    return [system.name, len(large), *(f"{m.min():.2f} to {m.max():.2f}" for m in moments.T)]


def sweep(system: System) -> pa.Table:
    """Do what a `group_fit` job with the same seed and runs does."""
    sizes = system.sizes()

    def compute(index: int, _progress: Progress) -> pa.Table:
        value, run = divmod(index, RUNS)
        return compare_run(system.model(P_SOCIAL[value]), sizes, seed=derived_seed(SEED, run))

    threads = int(os.environ.get("FLOWATLAS_THREADS", 2))
    return sweep_table(list(map_on_threads(compute, RUNS * len(P_SOCIAL), threads)))


def optimum_row(system: System, table: pa.Table) -> list[object]:
    best, doubts = best_fit(table, system.sizes().size)
    by_logs = table.sort_by("log_divergence").to_pylist()[0]
    return [
        system.name,
        system.p_social,
        best["p_social"],
        f"{best['log_divergence']:.3f}",
        by_logs["p_social"],
        headlines(doubts),
    ]


def forum_rows(service) -> Iterator[list[str]]:
    """Measure a real log, fit the model to it, and simulate the fitted model."""
    log = service.upload_log(data_file("groups/fb-forum.edges"))
    statistics = service.run("group_statistics", log, {"period": "week", "min_periods": 1})
    fit = service.run("group_fit", log, {"period": "week", "runs": 20})
    model = {name: fit["summary"][name] for name in ("p_active", "p_create", "p_social")}
    model["new_members"] = [row["new_members"] for row in service.rows(statistics, "series")]
    simulation = service.run("group_simulation", None, model | {"runs": 20})
    counts = "{members:,.0f} members, {groups:.0f} groups, {memberships:,.0f} memberships"
    sizes = counts + "; μ {size_mu:.2f}, σ {size_sigma:.2f}"
    chances = (
        "p_active {p_active:.3f}, p_create {p_create:.3f}, p_social {p_social}; "
        "log_divergence {log_divergence:.3f}"
    )
    for job, text in (statistics, sizes), (fit, chances), (simulation, sizes):
        yield [job["kind"], text.format(**log | job["summary"]), headlines(job["warnings"])]


def headlines(warnings: list[str]) -> str:
    return "; ".join(warning.split(":")[0].split(", so ")[0] for warning in warnings) or "none"


def main() -> None:
    laws = ["paper's μ, σ", "log-normal", "truncated", "z: power law", "z: exponential"]
    print_table(["sizes", *laws], map(law_row, SYSTEMS))
    cohorts = ["years with 100 groups", "μ", "σ"]
    print_table(["by founding year", *cohorts], map(cohort_row, (LONDON, NEW_YORK)))

    sweeps = [sweep(system) for system in SYSTEMS]
    cells = (
        ["{divergence:.5f} ± {divergence_sd:.5f}".format(**row) for row in table.to_pylist()]
        for table in sweeps
    )
    print_table(
        ["p_social", *(system.name for system in SYSTEMS)], zip(P_SOCIAL, *cells, strict=True)
    )
    optima = ["paper", "ours", "its log_divergence", "by log_divergence", "warnings"]
    print_table(["best p_social", *optima], map(optimum_row, SYSTEMS, sweeps))

    with running_service() as service:
        print_table(["the forum, by week", "result", "warnings"], forum_rows(service))


if __name__ == "__main__":
    main()
