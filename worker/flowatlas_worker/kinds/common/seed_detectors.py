"""RCD-Map's `detector`: the parameters of a partition or of a cover, told apart by `method`."""

from typing import Annotated, get_args

from pydantic import BeforeValidator, Discriminator, Tag

from flowatlas_core.communities.detection import Detector, Method
from flowatlas_core.covers.detection import CoverDetector, CoverMethod
from flowatlas_core.errors import InputError, did_you_mean, quoted
from flowatlas_worker.kind import Citation, Estimate, Inputs
from flowatlas_worker.kinds.common.cover_parameters import CoverParameters
from flowatlas_worker.kinds.common.partition_parameters import PartitionParameters

_METHODS = [*get_args(Method), *get_args(CoverMethod)]


def _method_of(value: object) -> object:
    if not isinstance(value, dict):
        return getattr(value, "method", None)
    return value.get("method", "demon" if value.keys() & CoverParameters.model_fields else None)


def _refuse_unknown_method(value: object) -> object:
    method = _method_of(value)
    if isinstance(method, str) and method not in _METHODS:
        raise InputError(
            f"There is no method {quoted(method)}.{did_you_mean(method, _METHODS)}"
            f" The detectors are {', '.join(_METHODS)}.",
            field="method",
        )
    return value


DetectorParameters = Annotated[
    Annotated[PartitionParameters, Tag("partition")] | Annotated[CoverParameters, Tag("cover")],
    Discriminator(
        lambda value: "cover" if _method_of(value) in get_args(CoverMethod) else "partition"
    ),
    BeforeValidator(_refuse_unknown_method),
]
TWO_LEVEL = PartitionParameters(two_level=True)


def detector_of(params: DetectorParameters, inputs: Inputs) -> Detector | CoverDetector:
    return params.detector() if isinstance(params, CoverParameters) else params.detector(inputs)


def estimate_detector(params: DetectorParameters, inputs: Inputs) -> Estimate:
    if isinstance(params, CoverParameters):
        return params.estimate(inputs.network)
    return params.estimate(inputs.network.nodes, inputs.network.links, 1)


def cite_detector(params: DetectorParameters, inputs: Inputs) -> list[Citation]:
    if isinstance(params, CoverParameters):
        return [params.citation()]
    return params.citations(directed=inputs.network.directed)
