"""The experiments on missing and rewired links, run through the API.

Smiljanić, Edler and Rosvall 2020 (the Bayesian estimate), Smiljanić, Blöcker, Edler and Rosvall
2021 (regularized flows), and the rewiring study of Blöcker, Nieves and Rosvall 2022.
"""

import argparse
from dataclasses import dataclass

from benchmarks.harness import data_file, print_table
from benchmarks.service import running_service
from tests.service.client import Client

STANDARD = {"two_level": True, "trials": 3}
BAYESIAN = STANDARD | {"estimator": "bayesian"}
REGULARIZED = STANDARD | {"flow": "regularized"}

FORMATS = {
    "modules": "{:.0f}",
    "effective_modules": "{:.1f}",
    "mixing": "{:.2f}",
    "ami": "{:.2f}",
    "kendall_tau": "{:.2f}",
    "train_savings": "{:.1%}",
    "test_savings": "{:.1%}",
}

# Modules of the whole network and of three quarters, then train and test savings in percent.
TABLE_ONE = {
    "football.gml": {"standard": (10, 11, 20, 16), "Bayesian": (9, 9, 18, 15)},
    "out.arenas-email": {"standard": (50, 104, 16, 2), "Bayesian": (34, 1, 0, 0)},
    "PGPgiantcompo.graph": {"standard": (897, 2210, 49, 16), "Bayesian": (956, 1057, 49, 19)},
}
LABELLED = {
    "Cora": ("cora_edgelist.txt", "cora_labels.txt"),
    "email-Eu-core": ("email-Eu-core.txt", "email-Eu-core-department-labels.txt"),
}


@dataclass(frozen=True)
class Lab:
    service: Client
    samples: int

    def upload(self, name: str, **options: object) -> dict:
        return self.service.upload(data_file(f"networks/{name}"), **options)

    def generate(self, **params: object) -> str:
        return self.service.run("generate", None, params)["outputs"]["network"]

    def run(self, kind: str, network: dict | str, candidates: dict, **params: object) -> list[dict]:
        params |= {"candidates": candidates, "samples": self.samples}
        job = self.service.run(kind, network, params)
        return self.service.rows(job, "curves" if kind == "robustness" else "results")


def print_curves(title: str, rows: list[dict], figures: list[str]) -> None:
    """Print a line for each figure and candidate, with a column for each fraction."""
    fractions = sorted({row["fraction"] for row in rows})
    point = {(row["candidate"], row["fraction"]): row for row in rows}

    def line(figure: str, name: str) -> list[str]:
        values = (point[name, fraction][figure] for fraction in fractions)
        return [figure, name, *("" if v is None else FORMATS[figure].format(v) for v in values)]

    names = dict.fromkeys(row["candidate"] for row in rows)
    print(f"{title}\n")
    print_table(
        ["figure", "candidate", *(f"{fraction:g}" for fraction in fractions)],
        (line(figure, name) for figure in figures for name in names),
    )


def table_one(lab: Lab) -> None:
    candidates = {"standard": STANDARD | {"trials": 10}, "Bayesian": BAYESIAN | {"trials": 10}}

    def lines():
        for file, published in TABLE_ONE.items():
            network = lab.upload(file)
            for row in lab.run("cross_validation", network, candidates, test_fraction=0.25):
                name = row["candidate"]
                whole = lab.service.run("partition", network, candidates[name])["summary"]
                savings = (f"{100 * row[f'{part}_savings']:.1f}" for part in ("train", "test"))
                ours = whole["modules"], f"{row['modules']:.1f}", *savings
                yield file, name, *map("{} / {}".format, published[name], ours)

    print("Table I of the Bayesian paper: paper / ours\n")
    columns = ["modules", "with 25% removed", "train savings, %", "test savings, %"]
    print_table(["network", "map equation", *columns], lines())


def bayesian_curves(lab: Lab) -> None:
    priors = {f"Bayesian, C = {c}": BAYESIAN | {"prior_strength": c} for c in (0.5, 1, 2)}
    candidates = {"standard": STANDARD, **priors, "regularized": REGULARIZED}
    fractions = [0, 0.1, 0.2, 0.4, 0.5, 0.6, 0.65, 0.7, 0.8, 0.9]
    planted, jazz = lab.generate(max_degree=50, min_size=16), lab.upload("jazz.net")
    for title, network, reference in ("LFR", planted, "planted"), ("Jazz", jazz, None):
        rows = lab.run("robustness", network, candidates, fractions=fractions, reference=reference)
        print_curves(f"{title}, links removed (Figs. 3 and 5)", rows, ["modules", "ami"])
        pair = {"standard": STANDARD, "Bayesian": BAYESIAN}
        rows = [
            row | {"fraction": fraction}
            for fraction in (0.2, 0.4, 0.6, 0.7, 0.8, 0.9)
            for row in lab.run("cross_validation", network, pair, test_fraction=fraction)
        ]
        print_curves(f"{title}, links held out (Fig. 7)", rows, ["train_savings", "test_savings"])


def regularized_curves(lab: Lab) -> None:
    # The paper's degree of 7 is read as incoming links alone, as its generator counts them.
    shape = {"average_degree": 14, "max_degree": 50, "directed": True, "mean_weight": 4.9}
    experiment = {"fractions": [0, 0.3, 0.5, 0.6, 0.7, 0.8, 0.9, 0.99], "reference": "planted"}
    for mixing, validate in (0.4, False), (0.3, True):
        rows, experiment["cross_validate"] = [], validate
        for noise in 0, 0.15, 0.5:
            network = lab.generate(**shape, mixing=mixing, label_noise=noise)
            candidates = {} if noise else {"standard": STANDARD, "uniform prior": REGULARIZED}
            candidates[f"labels, noise {noise}"] = REGULARIZED | {"prior_attribute": "metadata"}
            rows += lab.run("robustness", network, candidates, **experiment)
        title = f"Directed, weighted LFR with mixing {mixing}, weight removed (Figs. 2 to 4)"
        print_curves(title, rows, ["modules", "ami", *["test_savings"] * validate])


def labelled_networks(lab: Lab) -> None:
    candidates = {
        "standard": STANDARD,
        "uniform prior": REGULARIZED,
        "labels": REGULARIZED | {"prior_attribute": "group"},
    }
    experiment = {"fractions": [0, 0.3, 0.6, 0.8, 0.95], "reference": "group"}
    for title, (links, labels) in LABELLED.items():
        network = lab.upload(links, directed=True)
        lab.service.add_attributes(network, data_file(f"networks/{labels}"), name="group")
        rows = lab.run("robustness", network, candidates, cross_validate=True, **experiment)
        title += ", links removed, AMI with the labels (Figs. 5 and 6)"
        print_curves(title, rows, ["modules", "ami", "test_savings"])


def rewiring(lab: Lab) -> None:
    network = lab.generate(average_degree=10, mixing=0.1, min_size=100, max_size=200)
    experiment = {"fractions": [0, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.7, 1], "reference": "planted"}
    candidates = {"standard": STANDARD}
    rows = lab.run("robustness", network, candidates, perturbation="rewire", **experiment)
    figures = ["ami", "kendall_tau", "mixing", "modules", "effective_modules"]
    print_curves("LFR, links rewired (Fig. 4 of the centrality paper)", rows, figures)


def main() -> None:
    studies = [table_one, bayesian_curves, regularized_curves, labelled_networks, rewiring]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=10, help="the papers take 100")
    parser.add_argument("--only", choices=[study.__name__ for study in studies])
    options = parser.parse_args()
    with running_service() as service:
        for study in studies:
            if options.only in (None, study.__name__):
                study(Lab(service, options.samples))


if __name__ == "__main__":
    main()
