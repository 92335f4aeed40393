"""Flows that add a prior network to the observed one, without writing it out as links."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array, eye_array

from flowatlas_core.arrays import Floats, Indices, as_indices, ratio
from flowatlas_core.flow.model import Flow, Jumps, scale_rows
from flowatlas_core.flow.walks import reversible_flow, stationary_flow
from flowatlas_core.network import Network
from flowatlas_core.progress import SILENT, Progress

UNLABELLED = -1


def bayesian_flow(network: Network, strength: float) -> Flow:
    """Return the flow of the posterior counts w_ij + C ln V / (V − 1), for i ≠ j.

    Smiljanić, Edler and Rosvall 2020. The network is undirected.
    """
    count = network.node_count
    pair = strength * np.log(count) / max(count - 1, 1)
    prior = Jumps.between_all(np.full(count, pair), np.ones(count))
    # Jumps include those from a node to itself, which this prior leaves out.
    flow = reversible_flow(csr_array(network.adjacency - pair * eye_array(count)), prior)
    return replace(flow, links=scale_rows(network.adjacency, 1 / (flow.observations or 1)))


def regularized_flow(
    network: Network, strength: float, labels: Indices | None = None, progress: Progress = SILENT
) -> Flow:
    """Return the flow of the weights w_ij + C λ_ij c_ij, over all ordered pairs.

    Smiljanić, Blöcker, Edler and Rosvall 2021. λ is the density at which a random network becomes
    connected, and c_ij the weight that the continuous configuration model expects. `labels`
    number the nodes' metadata from 0, or are `UNLABELLED`.
    """
    weights = network.new_adjacency()
    connectivity = _connectivity(network, labels)
    out_weight = _mean_weights(weights)
    in_weight = _mean_weights(csr_array(weights.T)) if network.directed else out_weight
    links_per_weight = weights.nnz / weights.sum() if weights.nnz else 1.0
    prior = Jumps(
        scale_rows(connectivity.sources, strength * links_per_weight * out_weight),
        scale_rows(connectivity.targets, in_weight),
    )
    if not network.directed or network.node_count == 1:
        return reversible_flow(weights, prior)
    totals = weights.sum(axis=1) + prior.departures()
    share = ratio(1, totals)
    return stationary_flow(
        scale_rows(weights, share),
        prior.scaled(share),
        totals / totals.sum(),
        "prior_strength",
        progress,
    )


def _mean_weights(weights: csr_array) -> Floats:
    """Return each row's mean weight; an empty row takes the smallest of the others'."""
    degrees = np.diff(weights.indptr)
    means = ratio(weights.sum(axis=1), degrees)
    means[degrees == 0] = means[degrees > 0].min() if weights.nnz else 1.0
    return means


def _connectivity(network: Network, labels: Indices | None) -> Jumps:
    """Return λ: term 0 joins all nodes, 1 and 2 the sides, and each later one a label's nodes."""
    count = network.node_count
    nodes = np.arange(count)
    on_b = as_indices(network.on_side_b)
    if on_b.sum() in (0, count):
        source_terms = target_terms = as_indices(np.zeros(count))
        density = np.full(count, np.log(count) / count)
    else:
        source_terms, target_terms = 1 + on_b, 2 - on_b
        density = np.full(count, np.log(count) / np.bincount(on_b).min())

    if labels is not None:
        labelled = np.flatnonzero(labels != UNLABELLED)
        sizes = np.bincount(labels[labelled])[labels[labelled]]
        nodes = np.concatenate([nodes, labelled])
        source_terms = np.concatenate([source_terms, 3 + labels[labelled]])
        target_terms = np.concatenate([target_terms, 3 + labels[labelled]])
        density = np.concatenate([density, np.log(sizes) / sizes])

    shape = (count, int(max(source_terms.max(), target_terms.max())) + 1)
    return Jumps(
        csr_array((density, (nodes, source_terms)), shape=shape),
        csr_array((np.ones(nodes.size), (nodes, target_terms)), shape=shape),
    )
