"""The papers behind the covers and the ways to choose seeds."""

from flowatlas_worker.kind import Citation

DEMON = Citation(
    "M. Coscia, G. Rossetti, F. Giannotti and D. Pedreschi",
    "DEMON: a local-first discovery method for overlapping communities",
    "ACM SIGKDD Conference on Knowledge Discovery and Data Mining, 615",
    2012,
    "10.1145/2339530.2339630",
)
CLIQUE_PERCOLATION = Citation(
    "G. Palla, I. Derényi, I. Farkas and T. Vicsek",
    "Uncovering the overlapping community structure of complex networks in nature and society",
    "Nature 435, 814",
    2005,
    "10.1038/nature03607",
)
BIGCLAM = Citation(
    "J. Yang and J. Leskovec",
    "Overlapping community detection at scale: a nonnegative matrix factorization approach",
    "ACM Conference on Web Search and Data Mining, 587",
    2013,
    "10.1145/2433396.2433471",
)
RCD_MAP = Citation(
    "X. Zhai and Z. Xu",
    "Resampling community detection to maximize propagation in complex networks",
    "arXiv preprint",
    2022,
)
VOTERANK = Citation(
    "J.-X. Zhang, D.-B. Chen, Q. Dong and Z.-D. Zhao",
    "Identifying a set of influential spreaders in complex networks",
    "Scientific Reports 6, 27823",
    2016,
    "10.1038/srep27823",
)
IMM = Citation(
    "Y. Tang, Y. Shi and X. Xiao",
    "Influence maximization in near-linear time: a martingale approach",
    "ACM SIGMOD Conference on Management of Data, 1539",
    2015,
    "10.1145/2723372.2723734",
)
