"""The papers behind the similarities and link predictors."""

from collections.abc import Iterable

from flowatlas_core.similarity.prediction import Method
from flowatlas_worker.kind import Citation

MAPSIM = Citation(
    "C. Blöcker, J. Smiljanić, I. Scholtes and M. Rosvall",
    "Similarity-based link prediction from modular compression of network flows",
    "Proceedings of the First Learning on Graphs Conference, PMLR 198",
    2022,
)
LINK_PREDICTION = Citation(
    "D. Liben-Nowell and J. Kleinberg",
    "The link-prediction problem for social networks",
    "Journal of the American Society for Information Science and Technology 58, 1019",
    2007,
)
ADAMIC_ADAR = Citation(
    "L. A. Adamic and E. Adar", "Friends and neighbors on the Web", "Social Networks 25, 211", 2003
)
RESOURCE_ALLOCATION = Citation(
    "T. Zhou, L. Lü and Y.-C. Zhang",
    "Predicting missing links via local information",
    "European Physical Journal B 71, 623",
    2009,
    "10.1140/epjb/e2009-00335-8",
)
PATHS_OF_THREE = Citation(
    "I. A. Kovács and others",
    "Network-based prediction of protein interactions",
    "Nature Communications 10, 1240",
    2019,
    "10.1038/s41467-019-09177-y",
)

_BESIDES_MAPSIM = {
    "common_neighbors": [LINK_PREDICTION],
    "jaccard": [LINK_PREDICTION],
    "adamic_adar": [ADAMIC_ADAR],
    "resource_allocation": [RESOURCE_ALLOCATION],
    "combined": [RESOURCE_ALLOCATION, PATHS_OF_THREE],
}


def cite_methods(methods: Iterable[Method]) -> list[Citation]:
    papers = [paper for method in methods for paper in _BESIDES_MAPSIM.get(method, [])]
    return [MAPSIM, *dict.fromkeys(papers)]
