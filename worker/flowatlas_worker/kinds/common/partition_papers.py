"""The papers behind the ways to find and score a partition."""

from flowatlas_worker.kind import Citation

MAP_EQUATION = Citation(
    "M. Rosvall and C. T. Bergstrom",
    "Maps of random walks on complex networks reveal community structure",
    "Proceedings of the National Academy of Sciences 105, 1118",
    2008,
    "10.1073/pnas.0706851105",
)
NESTED_MAP_EQUATION = Citation(
    "M. Rosvall and C. T. Bergstrom",
    "Multilevel compression of random walks on networks reveals hierarchical organization in large"
    " integrated systems",
    "PLoS ONE 6, e18209",
    2011,
    "10.1371/journal.pone.0018209",
)
UNRECORDED_TELEPORTATION = Citation(
    "R. Lambiotte and M. Rosvall",
    "Ranking and clustering of nodes in networks with smart teleportation",
    "Physical Review E 85, 056107",
    2012,
    "10.1103/PhysRevE.85.056107",
)
MARKOV_TIME = Citation(
    "M. Kheirkhahzadeh, A. Lancichinetti and M. Rosvall",
    "Efficient community detection of network flows for varying Markov times"
    " and bipartite networks",
    "Physical Review E 93, 032309",
    2016,
    "10.1103/PhysRevE.93.032309",
)
BAYESIAN_MAP_EQUATION = Citation(
    "J. Smiljanić, D. Edler and M. Rosvall",
    "Mapping flows on sparse networks with missing links",
    "Physical Review E 102, 012302",
    2020,
    "10.1103/PhysRevE.102.012302",
)
REGULARIZED_FLOWS = Citation(
    "J. Smiljanić, C. Blöcker, D. Edler and M. Rosvall",
    "Mapping flows on weighted and directed networks with incomplete observations",
    "Journal of Complex Networks 9, cnab044",
    2021,
    "10.1093/comnet/cnab044",
)
LOUVAIN = Citation(
    "V. D. Blondel, J.-L. Guillaume, R. Lambiotte and E. Lefebvre",
    "Fast unfolding of communities in large networks",
    "Journal of Statistical Mechanics, P10008",
    2008,
    "10.1088/1742-5468/2008/10/P10008",
)
LEIDEN = Citation(
    "V. A. Traag, L. Waltman and N. J. van Eck",
    "From Louvain to Leiden: guaranteeing well-connected communities",
    "Scientific Reports 9, 5233",
    2019,
    "10.1038/s41598-019-41695-z",
)
LABEL_PROPAGATION = Citation(
    "U. N. Raghavan, R. Albert and S. Kumara",
    "Near linear time algorithm to detect community structures in large-scale networks",
    "Physical Review E 76, 036106",
    2007,
    "10.1103/PhysRevE.76.036106",
)
GIRVAN_NEWMAN = Citation(
    "M. Girvan and M. E. J. Newman",
    "Community structure in social and biological networks",
    "Proceedings of the National Academy of Sciences 99, 7821",
    2002,
    "10.1073/pnas.122653799",
)
