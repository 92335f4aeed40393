"""SIR on a tiny network, by following the probability of every state from step to step."""

from collections import defaultdict
from itertools import product
from math import prod

import numpy as np


def exact_sir(network, seeds, beta, gamma):
    """Return the mean S, I and R at each step, each node's probability, and the size's variance."""
    linked = network.adjacency.toarray() > 0
    nodes = range(network.node_count)
    states = {"".join("I" if node in seeds else "S" for node in nodes): 1.0}

    def fates(state, node):
        if state[node] == "S":
            escape = (1 - beta) ** sum(state[u] == "I" and linked[u, node] for u in nodes)
            options = [("S", escape), ("I", 1 - escape)]
        else:
            options = [("I", 1 - gamma), ("R", gamma)] if state[node] == "I" else [("R", 1)]
        return [option for option in options if option[1] > 0]

    curve = []
    while True:
        curve.append([sum(p * state.count(c) for state, p in states.items()) for c in "SIR"])
        if curve[-1][1] < 1e-7:
            break
        following = defaultdict(float)
        for state, p in states.items():
            for fate in product(*(fates(state, node) for node in nodes)):
                following["".join(c for c, _ in fate)] += p * prod(q for _, q in fate)
        states = following
    reached = np.array([[c != "S" for c in state] for state in states])
    chances, sizes = np.array(list(states.values())), reached.sum(axis=1)
    return np.array(curve), chances @ reached, chances @ (sizes - chances @ sizes) ** 2
