"""Rerun Blöcker, Nieves and Rosvall 2022, "Map equation centrality", on five of its networks."""

import argparse
from functools import cache

import numpy as np

from benchmarks.harness import data_file, print_table
from flowatlas_core.centrality.classic import degree
from flowatlas_core.centrality.measures import MODULE_AWARE, node_scores
from flowatlas_core.communities.coding_scheme import CodingScheme
from flowatlas_core.communities.detection import Detector
from flowatlas_core.communities.measures import effective_modules, mixing
from flowatlas_core.spreading.evaluation import Rankings, measure_means
from flowatlas_core.spreading.power import spreading_power
from flowatlas_core.spreading.rates import epidemic_threshold
from tests.core.spreading import published

# Nodes, links, mean degree and epidemic threshold; then modules, effective modules and mixing
# under link teleportation and under node teleportation.
TABLE_2 = {
    "uni-email": ((1133, 5452, 19.2, 0.027), (50, 32, 0.406), (55, 34, 0.409)),
    "polblogs": ((1222, 19024, 31.1, 0.010), (88, 6, 0.164), (51, 6, 0.177)),
    "yeast": ((1458, 1993, 2.7, 0.161), (166, 142, 0.237), (178, 154, 0.247)),
    "ego-facebook": ((4039, 88234, 43.7, 0.009), (77, 32, 0.082), (86, 35, 0.083)),
    "power": ((4941, 6594, 2.7, 0.348), (428, 377, 0.163), (465, 416, 0.177)),
}
FLOWS = {"link": "auto", "node": "recorded"}
MEASURES = [*MODULE_AWARE, "degree", "betweenness"]
FRACTIONS = [percent / 100 for percent in range(1, 21)]
RUNS = 10_000

network_of = cache(published.journal_network)


def beside(ours, theirs, digits):
    return [f"{a:.{d}f} ({b:.{d}f})" for a, b, d in zip(ours, theirs, digits, strict=True)]


def table_2(trees):
    for name, (facts, *partitions) in TABLE_2.items():
        network = network_of(name)
        counts = network.node_count, network.link_count
        ours = *counts, degree(network).mean(), epidemic_threshold(network)
        row = [name, *beside(ours, facts, (0, 0, 1, 3))]
        for flow, theirs in zip(FLOWS, partitions, strict=True):
            modules = trees[name, flow].partition.finest
            ours = modules.max() + 1, effective_modules(modules), mixing(network, modules)
            row += beside(ours, theirs, (0, 0, 3))
        yield row


def power_agreement():
    for name in ("power", "ego-facebook", "uni-email", "polblogs"):
        network = network_of(name)
        theirs = published.published_power(name, network)
        betas = {"default": epidemic_threshold(network)}
        if network.directed:
            betas["β of out-degrees"] = published.authors_beta(network)
        cases = [
            (case, beta, spreading_power(network, beta, runs=RUNS, seed=1).mean)
            for case, beta in betas.items()
        ]
        if (theirs == 0).any():
            ours = published.power_as_authors_count(network, RUNS)
            cases.append(("and dead ends not counted", cases[-1][1], ours))
        for case, beta, ours in cases:
            correlation, gap = np.corrcoef(ours, theirs)[0, 1], ours.mean() / theirs.mean() - 1
            means = f"{ours.mean():.3f} ({theirs.mean():.3f})"
            yield name, case, f"{beta:.4f}", f"{correlation:.3f}", means, f"{gap:+.1%}"


def rank(trees):
    classic = cache(lambda name, measure: node_scores(measure, network_of(name), seed=1))
    return {
        (name, flow): Rankings(
            {
                measure: node_scores(measure, network_of(name), tree, seed=1)
                if measure in MODULE_AWARE
                else classic(name, measure)
                for measure in MEASURES
            },
            FRACTIONS,
            seed=1,
        )
        for (name, flow), tree in trees.items()
    }


def print_means(title, tables, column, best):
    print(f"{title}\n")
    rows = []
    for key, table in tables.items():
        means = [round(mean, 3) for mean in measure_means(table, column).values()]
        rows.append([*key, *(f"**{m:.3f}**" if m == best(means) else f"{m:.3f}" for m in means)])
    print_table(["network", "teleportation", *MEASURES], rows)


def first_cascades(tables):
    for (name, flow), table in tables.items():
        if name == "uni-email":
            sizes = table["activation_size"].to_numpy().reshape(len(MEASURES), -1) > 0.9
            yield flow, *(FRACTIONS[row.argmax()] if row.any() else "none" for row in sizes)
    yield "paper", 0.06, 0.09, 0.15, 0.12, 0.06, 0.07


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=200, help="the paper made 1000")
    parser.add_argument("--threads", type=int, default=2)
    options = parser.parse_args()
    data_file("published")

    print("Spreading power against the authors' files\n")
    print_table(["network", "setting", "β", "r", "mean (theirs)", "gap"], power_agreement())

    trees = {
        (name, teleportation): Detector(
            scheme=CodingScheme(flow), two_level=True, trials=options.trials
        ).detect(network_of(name), threads=options.threads)
        for name in TABLE_2
        for teleportation, flow in FLOWS.items()
    }
    print("Table 2: ours (the paper's)\n")
    by_flow = [f"{what}, {flow}" for flow in FLOWS for what in ("modules", "effective", "mixing")]
    print_table(["network", "nodes", "links", "degree", "threshold", *by_flow], table_2(trees))
    lengths = [[name, *(f"{trees[name, f].codelength:.5f}" for f in FLOWS)] for name in TABLE_2]
    print_table(["network", *(f"codelength, {flow}" for flow in FLOWS)], lengths)

    rankings = rank(trees)
    imprecision = {}
    for (name, flow), ranking in rankings.items():
        network = network_of(name)
        power = spreading_power(network, published.authors_beta(network), runs=RUNS, seed=1)
        imprecision[name, flow] = ranking.imprecision(power)
    print_means("Mean imprecision of the top 1% to 20%", imprecision, "imprecision", min)
    for threshold in (0.5, 0.4, 0.6):
        tables = {
            key: ranking.activation(network_of(key[0]), [threshold])
            for key, ranking in rankings.items()
        }
        title = f"Mean activation size of the top 1% to 20%, at threshold {threshold}"
        print_means(title, tables, "activation_size", max)
        if threshold == 0.5:
            print("The first fraction that activates over 90% of uni-email\n")
            print_table(["teleportation", *MEASURES], first_cascades(tables))
    spread = {key: rankings[key].perplexity(tree.partition.finest) for key, tree in trees.items()}
    print_means("Mean perplexity of the top 1% to 20%", spread, "perplexity", max)


if __name__ == "__main__":
    main()
