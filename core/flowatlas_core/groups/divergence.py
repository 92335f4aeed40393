"""How far two samples of group sizes are apart."""

import numpy as np
from scipy.special import rel_entr

from flowatlas_core.arrays import Counts, Floats
from flowatlas_core.groups.distributions import BINS_PER_DECADE

_EQUAL_BINS = 100
_LOG_EDGES = 10 ** np.arange(-10, 10, 1 / BINS_PER_DECADE)


def size_divergences(observed: Counts, simulated: Counts) -> tuple[float, float]:
    """Return two Jensen-Shannon divergences between samples, each divided by its own mean.

    JS(P, Q) = H((P + Q) / 2) − (H(P) + H(Q)) / 2 in nats (Vranić et al. 2022, equation 3). The
    first is taken in 100 equal bins from 0 to the largest observed value, the last bin open; the
    second in quarter-decade bins.
    """

    def divergence(edges: Floats) -> float:
        p, q = _shares(observed, edges), _shares(simulated, edges)
        return float(np.sum(rel_entr(p, (p + q) / 2) + rel_entr(q, (p + q) / 2)) / 2)

    equal_edges = np.linspace(0, observed.max() / observed.mean(), _EQUAL_BINS + 1)[1:-1]
    return divergence(equal_edges), divergence(_LOG_EDGES)


def _shares(sizes: Counts, edges: Floats) -> Floats:
    """Return the share of the groups in each bin, with a size s spread from s − ½ to s + ½.

    Counted as points, all groups of one small size would jump to another bin at the slightest
    change of the mean, and two runs of the same model would look unlike.
    """
    whole, part = np.divmod(edges * sizes.mean() + 0.5, 1)
    ordered = np.sort(sizes)
    smaller, up_to = np.searchsorted(ordered, whole), np.searchsorted(ordered, whole, "right")
    below = smaller + part * (up_to - smaller)
    return np.asarray(np.diff(below, prepend=0, append=sizes.size) / sizes.size)
