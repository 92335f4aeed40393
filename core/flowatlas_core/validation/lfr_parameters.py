"""The parameters of an LFR network: their defaults, and which of them can be met."""

from dataclasses import dataclass
from functools import cached_property
from math import ceil, floor

import numpy as np

from flowatlas_core.errors import InputError
from flowatlas_core.validation.power_law import PowerLaw

# The share of link ends that may find no room in their module.
_TOLERATED_OVERFLOW = 0.01


@dataclass(frozen=True, kw_only=True)
class LFR:
    """What to ask of an LFR network. Bounds that are left out follow from the rest."""

    nodes: int = 1000
    average_degree: float = 16.0
    max_degree: int | None = None
    mixing: float = 0.3
    degree_exponent: float = 2.5
    size_exponent: float = 1.5
    min_size: int | None = None
    max_size: int | None = None
    directed: bool = False
    mean_weight: float = 1.0
    label_noise: float = 0.0

    @property
    def links(self) -> int:
        return round(self.nodes * self.average_degree / 2)

    @cached_property
    def degree_bound(self) -> int:
        """`max_degree`, or three times the average where the largest module has room for that."""
        if self.max_degree is not None:
            return self.max_degree
        largest = min(self.max_size or max(self.nodes // 3, self.min_size or 0), self.nodes)
        inside = (largest - 1) / max(1 - self.mixing, 1e-9)
        outside = (self.nodes - largest) / self.mixing if self.mixing else self.nodes
        fitting = min(3 * self.average_degree, inside, outside, self.average_degree**2)
        return max(min(floor(fitting), self.nodes - 1), ceil(self.average_degree))

    @cached_property
    def size_bounds(self) -> tuple[int, int]:
        """`min_size` and `max_size`, or 20 and 50, scaled to suit the degrees and the nodes."""
        needed = max(ceil((1 - self.mixing) * self.degree_bound) + 1, self.min_size or 0)
        roomy = max(50, self.degree_bound + 1, ceil(2.5 * (self.min_size or 0)))
        third, half = ceil(self.nodes / 3), ceil(self.nodes / 2)
        default = min(roomy, third) if needed <= third else max(needed, half)
        largest = min(self.max_size or default, self.nodes)
        usual = min(20, largest // 2) if self.max_size else round(0.4 * largest)
        crowded = ceil((1 - self.mixing) * self.average_degree) + 1
        even_split = self.nodes // ceil(self.nodes / largest)
        return self.min_size or min(max(usual, crowded), even_split), largest

    @property
    def degrees(self) -> PowerLaw:
        return PowerLaw.with_mean(self.degree_exponent, self.average_degree, self.degree_bound)

    @property
    def sizes(self) -> PowerLaw:
        return PowerLaw(self.size_exponent, *self.size_bounds)

    @property
    def module_count(self) -> int:
        smallest, largest = self.size_bounds
        fewest = max(ceil(self.nodes / largest), 2 if self.mixing else 1)
        return min(max(round(self.nodes / self.sizes.mean), fewest), self.nodes // smallest)

    def check(self) -> None:
        """Refuse parameters that no network can meet. It takes no time at any size."""
        self._check_degrees()
        self._check_sizes()
        self._check_room()

    def _check_degrees(self) -> None:
        average, most = self.average_degree, self.degree_bound
        for field, degree in {"average_degree": average, "max_degree": most}.items():
            if degree > self.nodes - 1:
                raise InputError(
                    f"With {self.nodes:,} nodes no degree is above {self.nodes - 1:,}. Lower"
                    f" '{field}' from {degree:g}, or raise 'nodes'.",
                    field=field,
                )
        if most < average:
            message = f"'max_degree' is {most:,}. Raise it to at least the average, {average:g}."
            raise InputError(message, field="max_degree")
        lowest = PowerLaw(self.degree_exponent, 1, most).mean
        if average < lowest:
            raise InputError(
                f"Degrees from 1 to {most:,} with exponent {self.degree_exponent:g} have the"
                f" average {lowest:.2f}. Raise 'average_degree' or 'degree_exponent', or lower"
                " 'max_degree'.",
                field="average_degree",
            )

    def _check_sizes(self) -> None:
        smallest, largest = self.size_bounds
        if smallest > largest:
            bound = "nodes" if smallest > self.nodes else "max_size"
            message = f"'min_size' is {smallest:,}. Lower it to '{bound}', {largest:,}, or less."
            raise InputError(message, field="min_size")
        if self.module_count * largest < self.nodes:
            raise InputError(
                f"{self.nodes:,} nodes cannot be split into modules of {smallest:,} to {largest:,}"
                " nodes. Lower 'min_size', or raise 'max_size'.",
                field="min_size",
            )
        if self.mixing and self.module_count == 1:
            raise InputError(
                f"{self.nodes:,} nodes make one module of {smallest:,} or more, so no link can join"
                " two. Lower 'min_size', or raise 'nodes'.",
                field="min_size",
            )

    def _check_room(self) -> None:
        (smallest, largest), most = self.size_bounds, self.degree_bound
        inside, outside = floor((1 - self.mixing) * most), floor(self.mixing * most)
        if inside >= largest:
            raise InputError(
                f"A node of degree {most:,} has {inside:,} neighbours in its module, and modules"
                f" have at most {largest:,} nodes. Raise 'max_size' or 'mixing', or lower the"
                " degrees.",
                field="max_size",
            )
        if outside > self.nodes - smallest:
            raise InputError(
                f"A node of degree {most:,} has {outside:,} neighbours in other modules, which have"
                f" at most {self.nodes - smallest:,} nodes. Lower 'max_degree' or 'mixing'.",
                field="max_degree",
            )
        # At best the nodes fill the modules in order of degree. A node's module is large in
        # proportion to its size, which takes one from the exponent.
        shares = np.linspace(0, 1, 1001)[:-1] + 0.0005
        room = PowerLaw(self.size_exponent - 1, smallest, largest).quantiles(shares) - 1
        overflow = np.maximum((1 - self.mixing) * self.degrees.quantiles(shares) - room, 0)
        if overflow.mean() > _TOLERATED_OVERFLOW * self.average_degree:
            raise InputError(
                f"Too many modules of {smallest:,} to {largest:,} nodes are too small for their"
                " nodes' links. Raise 'min_size', 'max_size' or 'mixing', or lower the degrees.",
                field="min_size",
            )
