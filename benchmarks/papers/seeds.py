"""Rerun Zhai and Xu's RCD-Map on karate, jazz, email and wiki-Vote, through the service."""

import argparse
from math import hypot

import networkx as nx

from benchmarks.harness import data_file, print_table
from benchmarks.service import running_service

BASES = ["degree", "closeness", "betweenness", "k_shell", "pagerank"]
DETECTORS = {
    "map_equation": {"two_level": True},
    "demon": {"method": "demon"},
    "bigclam": {"method": "bigclam"},
    "clique_percolation": {"method": "clique_percolation"},
    "label_propagation": {"method": "label_propagation", "trials": 1},
    "girvan_newman": {"method": "girvan_newman"},
}
MAIN_DETECTORS = ["map_equation", "demon"]
FILES = {"jazz": "jazz.net", "email": "out.arenas-email", "wiki-Vote": "wiki-Vote.txt"}

# The paper states no number of seeds. At the last of each, the bases' sizes are near its own.
COUNTS = {"karate": [5, 10], "jazz": [10, 35], "email": [10, 150], "wiki-Vote": [10, 280]}
# Each resample needs exact betweenness, which is slow on wiki-Vote.
EFFORT = {"wiki-Vote": {"resamples": 4, "runs": 4000}}
USUAL_EFFORT = {"resamples": 20, "runs": 10_000}

# The final sizes of each base alone, with the map equation and with DEMON.
TABLE_3 = {
    "karate": [
        (17.996, 18.75, 18.288),
        (17.58, 18.584, 17.704),
        (18.308, 18.732, 18.448),
        (17.2565, 18.66, 18.043),
        (17.987, 19.123, 19.322),
    ],
    "jazz": [
        (85.2275, 85.481, 85.407),
        (84.5925, 87.063, 88.436),
        (89.652, 90.091, 90.225),
        (74.836, 81.974, 80.128),
        (87.947, 87.718, 88.266),
    ],
    "email": [
        (323.267, 334.184, 349.029),
        (314.326, 334.184, 335.692),
        (335.318, 334.184, 335.447),
        (294.29, 331.328, 302.248),
        (330.677, 336.165, 355.677),
    ],
    "wiki-Vote": [
        (840.934, 841.655, 841.798),
        (821.177, 828.999, 835.684),
        (848.461, 849.241, 850.545),
        (798.736, 825.229, 803.56),
        (845.437, 846.822, 854.009),
    ],
}
TABLE_5 = {
    "map_equation": (18.454, "A"),
    "demon": (18.425, "A"),
    "bigclam": (18.374, "A"),
    "clique_percolation": (18.293, "AB"),
    "label_propagation": (18.274, "AB"),
    "girvan_newman": (17.975, "BC"),
    "none": (17.761, "C"),
}


def upload(service, name):
    if name == "karate":
        return service.upload("".join(f"{a} {b}\n" for a, b in nx.karate_club_graph().edges))
    plain = {"directed": False, "weighted": False, "self_links": False, "largest_component": True}
    return service.upload(data_file(f"networks/{FILES[name]}"), **plain)


def size(result):
    return f"{result['final_size']:.2f} ± {result['standard_error']:.2f}"


def gain(result, base):
    """Show a gain with its standard error, in bold if it is more than twice that."""
    difference = result["final_size"] - base["final_size"]
    error = hypot(result["standard_error"], base["standard_error"])
    text = f"{difference:+.2f} ± {error:.2f}"
    return f"**{text}**" if abs(difference) > 2 * error else text


def against_bases(name, spread):
    few, many = COUNTS[name]
    for base, (alone, *theirs) in zip(BASES, TABLE_3[name], strict=True):
        row = [base, size(spread[base, "none", few])]
        row += [gain(spread[base, by, few], spread[base, "none", few]) for by in MAIN_DETECTORS]
        row += [f"{size(spread[base, 'none', many])} ({alone:.2f})"]
        for by, published in zip(MAIN_DETECTORS, theirs, strict=True):
            ours = gain(spread[base, by, many], spread[base, "none", many])
            row += [f"{ours} ({published - alone:+.2f})"]
        yield row


def against_greedy(service, network, name, spread, runs):
    for count in COUNTS[name]:
        cells = [cell for cell in spread.values() if cell["count"] == count]
        row = [name, count]
        for detectors in (["none"], MAIN_DETECTORS):
            eligible = [cell for cell in cells if cell["detector"] in detectors]
            row.append(size(max(eligible, key=lambda cell: cell["final_size"])))
        for method in ("voterank", "imm"):
            params = {"method": method, "count": count, "runs": runs}
            row.append(size(service.run("seed_selection", network, params)["summary"]))
        yield row


def print_stronger_penalty(service, network, name, alpha, base, effort):
    params = {"base": "k_shell", "count": base["count"], "alpha": 10 * alpha, **effort}
    stronger = service.run("seed_selection", network, params)["summary"]
    print(f"k_shell with the map equation and ten times its α on {name}: {gain(stronger, base)}\n")


def print_block_design(service, job, count):
    anova = [row for row in service.rows(job, "anova") if row["count"] == count]
    difference = job["summary"]["least_significant_difference"][-1]
    print(
        f"Detectors at {count} seeds: F = {anova[0]['f']:.2f} (3.95), p = {anova[0]['p']:.4f}"
        f" (0.0069), error mean square {anova[2]['mean_square']:.4f} (0.0843),"
        f" least significant difference {difference:.3f} (0.379)\n"
    )
    rows = [row for row in service.rows(job, "lsd") if row["count"] == count]
    print_table(
        ["detector", "mean", "letters", "the paper's mean", "its letters"],
        ([r["detector"], f"{r['mean']:.3f}", r["letters"], *TABLE_5[r["detector"]]] for r in rows),
    )


def rerun(service, name):
    """Print a network's tables, and return its rows of the comparison with VoteRank and IMM."""
    network, effort = upload(service, name), EFFORT.get(name, USUAL_EFFORT)
    detectors = DETECTORS if name == "karate" else {by: DETECTORS[by] for by in MAIN_DETECTORS}
    params = {"bases": BASES, "detectors": detectors, "counts": COUNTS[name], **effort}
    job = service.succeeded(service.submit("seed_comparison", network, params), seconds=3600)
    rows = service.rows(job, "spread")
    spread = {(row["base"], row["detector"], row["count"]): row for row in rows}

    print(
        f"### {name}: {network['nodes']} nodes, {network['links']} links,"
        f" λ_max {1 / job['summary']['beta']:.2f}\n"
    )
    columns = [
        column for count in COUNTS[name] for column in (f"{count} seeds", "map equation", "DEMON")
    ]
    print_table(["base", *columns], against_bases(name, spread))
    alpha, base = job["summary"]["alpha"]["k_shell"], spread["k_shell", "none", COUNTS[name][-1]]
    print_stronger_penalty(service, network, name, alpha, base, effort)
    if name == "karate":
        print_block_design(service, job, COUNTS[name][-1])
    return list(against_greedy(service, network, name, spread, effort["runs"]))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--networks", nargs="+", choices=COUNTS, default=list(COUNTS))
    names = parser.parse_args().networks
    with running_service() as service:
        rows = [row for name in names for row in rerun(service, name)]
    print_table(["network", "seeds", "best base", "best RCD-Map", "VoteRank", "IMM"], rows)


if __name__ == "__main__":
    main()
