"""The papers behind generated networks and the comparison of partitions."""

from flowatlas_worker.kind import Citation

LFR_BENCHMARK = Citation(
    "A. Lancichinetti, S. Fortunato and F. Radicchi",
    "Benchmark graphs for testing community detection algorithms",
    "Physical Review E 78, 046110",
    2008,
    "10.1103/PhysRevE.78.046110",
)
ADJUSTED_MUTUAL_INFORMATION = Citation(
    "N. X. Vinh, J. Epps and J. Bailey",
    "Information theoretic measures for clusterings comparison: variants, properties, normalization"
    " and correction for chance",
    "Journal of Machine Learning Research 11, 2837",
    2010,
)
ADJUSTED_RAND_INDEX = Citation(
    "L. Hubert and P. Arabie",
    "Comparing partitions",
    "Journal of Classification 2, 193",
    1985,
    "10.1007/BF01908075",
)
