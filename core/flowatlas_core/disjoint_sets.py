"""Union-find for kernels (Rem's algorithm). Start from the parents 0, 1, 2 and so on.

SciPy's search for components would hold the GIL, and needs the matrix and its transpose.
"""

from flowatlas_core.arrays import Indices
from flowatlas_core.compiled import inlined, lean_kernel


@inlined
def unite(parents: Indices, one: int, other: int) -> None:
    while parents[one] != parents[other]:
        if parents[one] < parents[other]:
            one, other = other, one
        above = parents[one]
        parents[one] = parents[other]
        one = above


@lean_kernel
def number_sets(parents: Indices) -> None:
    """Replace each parent with the number of the set, counted by their lowest members."""
    count = 0
    for member in range(parents.size):  # a parent is never higher than its child
        if parents[member] == member:
            parents[member] = count
            count += 1
        else:
            parents[member] = parents[parents[member]]
