"""Link prediction as in Tables 2, 4 and 5 of Blöcker, Smiljanić, Scholtes and Rosvall 2022."""

import argparse
import os
from typing import get_args

import numpy as np

from benchmarks.harness import data_file, print_table
from flowatlas_core.communities.detection import Detector
from flowatlas_core.formats import ReadOptions, read_network
from flowatlas_core.network import Network
from flowatlas_core.randomness import derived_seed
from flowatlas_core.similarity.combined import FEATURES, Features
from flowatlas_core.similarity.curves import Curves
from flowatlas_core.similarity.mapsim import MapSim
from flowatlas_core.similarity.prediction import Method, predict_fold

METHODS = get_args(Method)
FOLDS, THREADS = 5, os.cpu_count()
# The paper's AUC and AUPR for MapSim, and its AUC for one module.
PAPER = {
    "email": (0.852, 0.870, 0.711),
    "email, both ways": (0.852, 0.870, 0.711),
    "polblogs": (0.914, 0.903, 0.868),
    "power": (0.959, 0.962, 0.552),
    "internet AS": (0.927, 0.932, 0.766),
    "openflights": (0.941, 0.950, 0.838),
}


def networks():
    def read(name, **options):
        return read_network(data_file(f"networks/{name}"), ReadOptions(**options)).network

    email = read("out.arenas-email")
    yield "email", email
    yield (
        "email, both ways",
        Network.from_links(email.ids, *email.adjacency.nonzero(), directed=True),
    )
    yield "polblogs", read("polblogs.gml")
    yield "power", read("power.gml")
    yield "internet AS", read("as-22july06.gml")
    yield "openflights", read("openflights.txt", directed=True)


def rerun(network, trials):
    """Return the mean AUC of each method and each other part of `combined`, and MapSim's AUPR."""
    detector, aucs, auprs = Detector(trials=trials), [], []
    for number in range(FOLDS):
        fold = predict_fold(network, METHODS, detector, FOLDS, number, seed=1, threads=THREADS)
        aucs.append({method: curves.auc for method, curves in fold.curves.items()})
        auprs.append(fold.curves["mapsim"].aupr)
        training, (pairs, linked) = fold.split.training, fold.split.examples()
        tree = detector.detect(training, seed=derived_seed(1, "fold", number), threads=THREADS)
        parts = zip(FEATURES, Features(training, MapSim(tree)).of(pairs), strict=True)
        aucs[-1] = {name: Curves.of(part, linked).auc for name, part in parts} | aucs[-1]
    return {name: np.mean([auc[name] for auc in aucs]) for name in aucs[0]}, np.mean(auprs)


def beside_the_paper(name, auc, aupr):
    ours = auc["mapsim"], aupr, auc["mapsim_one_module"]
    pairs = zip(PAPER[name], ours, strict=True)
    return name, *(f"{figure:.3f}" for pair in pairs for figure in pair)


def past_the_paper(name, auc):
    best_part = max(FEATURES, key=auc.get)
    figures = (f"{auc[method]:.3f}" for method in METHODS[2:])
    return name, *figures, f"{auc[best_part]:.3f} ({best_part})"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=10, help="the paper ran 100")
    trials = parser.parse_args().trials
    results = {name: rerun(network, trials) for name, network in networks()}
    measures = ("MapSim AUC", "MapSim AUPR", "one module AUC")
    print_table(
        [
            "network",
            *(f"{measure}, {whose}" for measure in measures for whose in ("paper", "ours")),
        ],
        (beside_the_paper(name, *result) for name, result in results.items()),
    )
    print_table(
        ["AUC", *METHODS[2:], "its best part"],
        (past_the_paper(name, auc) for name, (auc, _) in results.items()),
    )


if __name__ == "__main__":
    main()
