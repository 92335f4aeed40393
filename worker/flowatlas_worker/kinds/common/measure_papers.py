"""The papers behind the centrality measures and the spreading models."""

from flowatlas_worker.kind import Citation

MAP_EQUATION_CENTRALITY = Citation(
    "C. Blöcker, J. C. Nieves and M. Rosvall",
    "Map equation centrality: community-aware centrality based on the map equation",
    "Applied Network Science 7, 56",
    2022,
    "10.1007/s41109-022-00477-9",
)
MODULARITY_VITALITY = Citation(
    "T. Magelinski, M. Bartulovic and K. M. Carley",
    "Measuring node contribution to community structure with modularity vitality",
    "IEEE Transactions on Network Science and Engineering 8, 707",
    2021,
    "10.1109/TNSE.2020.3049068",
)
HUB_BRIDGE = Citation(
    "Z. Ghalmane, M. El Hassouni and H. Cherifi",
    "Immunization of networks with non-overlapping community structure",
    "Social Network Analysis and Mining 9, 45",
    2019,
    "10.1007/s13278-019-0591-9",
)
COMMUNITY_BASED = Citation(
    "Z. Zhao, X. Wang, W. Zhang and Z. Zhu",
    "A community-based approach to identifying influential spreaders",
    "Entropy 17, 2228",
    2015,
    "10.3390/e17042228",
)
CLASSIC_CENTRALITY = Citation(
    "L. C. Freeman",
    "Centrality in social networks: conceptual clarification",
    "Social Networks 1, 215",
    1978,
    "10.1016/0378-8733(78)90021-7",
)
BETWEENNESS = Citation(
    "U. Brandes",
    "A faster algorithm for betweenness centrality",
    "Journal of Mathematical Sociology 25, 163",
    2001,
    "10.1080/0022250X.2001.9990249",
)
SAMPLED_BETWEENNESS = Citation(
    "R. Geisberger, P. Sanders and D. Schultes",
    "Better approximation of betweenness centrality",
    "Workshop on Algorithm Engineering and Experiments, 90",
    2008,
    "10.1137/1.9781611972887.9",
)
SAMPLED_CLOSENESS = Citation(
    "D. Eppstein and J. Wang",
    "Fast approximation of centrality",
    "Journal of Graph Algorithms and Applications 8, 39",
    2004,
    "10.7155/jgaa.00081",
)
PAGERANK = Citation(
    "S. Brin and L. Page",
    "The anatomy of a large-scale hypertextual Web search engine",
    "Computer Networks and ISDN Systems 30, 107",
    1998,
    "10.1016/S0169-7552(98)00110-X",
)
INFLUENTIAL_SPREADERS = Citation(
    "M. Kitsak, L. K. Gallos, S. Havlin, F. Liljeros, L. Muchnik, H. E. Stanley and H. A. Makse",
    "Identification of influential spreaders in complex networks",
    "Nature Physics 6, 888",
    2010,
    "10.1038/nphys1746",
)
SIR_ON_NETWORKS = Citation(
    "M. E. J. Newman",
    "Spread of epidemic disease on networks",
    "Physical Review E 66, 016128",
    2002,
    "10.1103/PhysRevE.66.016128",
)
DIRECTED_PERCOLATION = Citation(
    "E. Kenah and J. M. Robins",
    "Second look at the spread of epidemics on networks",
    "Physical Review E 76, 036113",
    2007,
    "10.1103/PhysRevE.76.036113",
)
LINEAR_THRESHOLD = Citation(
    "M. Granovetter",
    "Threshold models of collective behavior",
    "American Journal of Sociology 83, 1420",
    1978,
    "10.1086/226707",
)
