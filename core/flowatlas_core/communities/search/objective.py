"""What the search minimises, in terms of the rates of a module.

The codelength of the modules in a container is, up to a constant,

    φ(Q) + Σ_m [φ(exit_m + flow_m) − φ(exit_m) − φ(enter_m)],

where Q is the use of the container's codebook and φ is x ln x or its Bayesian estimate. Modularity
is, up to its sign and a constant, Σ_m exit_m, once the null model is taken as negative jumps.
"""

from typing import Any, NamedTuple

import numpy as np

from flowatlas_core.arrays import Floats
from flowatlas_core.compiled import bits_as_float, float_as_bits, inlined, kernel, lean_kernel


class Objective(NamedTuple):
    modularity: bool = False
    observations: float = 0.0
    """The total count for the Bayesian estimate, or 0 for the standard one."""
    balanced: bool = True
    """Whether every module's enter and exit rates are equal, which saves a logarithm."""
    bounded: bool = True
    """Whether no unit is entered more often than it is visited, which bounds a move's gain."""


_TABLE_BITS = 8
_MIDPOINTS = 1 + (np.arange(2**_TABLE_BITS) + 0.5) / 2**_TABLE_BITS
_LOG_TABLE = np.column_stack([1 / _MIDPOINTS, np.log(_MIDPOINTS)])
_LN2 = float(np.log(2))
_SERIES_FROM = 8.0


@inlined
def fast_log(x: float) -> float:
    """Return ln x for x > 0 to within 1e-14, from a table and four terms of the series."""
    bits = float_as_bits(x)
    row: Any = np.uint64((bits >> (52 - _TABLE_BITS)) & (2**_TABLE_BITS - 1))
    mantissa = bits_as_float((bits & (2**52 - 1)) | (1023 << 52))
    rest: float = mantissa * _LOG_TABLE[row, 0] - 1.0
    square = rest * rest
    series = rest + square * (rest * (1 / 3) - 0.5 - 0.25 * square)
    whole: float = ((bits >> 52) - 1023) * _LN2 + _LOG_TABLE[row, 1]
    return whole + series


@lean_kernel
def _bayesian_term(rate: float, observations: float) -> float:
    """Return x (ψ(k + 1) − ln observations) for the count k, which tends to x ln x."""
    count, shift = rate * observations, 0.0
    while count < _SERIES_FROM:
        count += 1.0
        shift += 1.0 / count
    inverse = 1.0 / count
    square = inverse * inverse
    tail = square * (1 / 12 - square * (1 / 120 - square * (1 / 252 - square * (1 / 240))))
    return rate * (fast_log(count / observations) + 0.5 * inverse - tail - shift)


@inlined
def term(objective: Objective, rate: float) -> float:
    """Return φ of a rate, in nats."""
    rate = max(rate, 1e-300)  # updates can leave an empty rate a little below 0
    if objective.observations > 0:
        return _bayesian_term(rate, objective.observations)
    return rate * fast_log(rate)


@inlined
def module_cost(objective: Objective, exit: float, enter: float, flow: float) -> float:
    if objective.modularity:
        return exit
    leaving = term(objective, exit)
    entering = leaving if objective.balanced else term(objective, enter)
    return term(objective, exit + flow) - leaving - entering


@inlined
def index_cost(objective: Objective, use: float) -> float:
    return 0.0 if objective.modularity else term(objective, use)


@inlined
def gain_per_flow(
    objective: Objective, use: float, exit: float, enter: float, flow: float
) -> float:
    """Return the slope s of a bound on what a lone unit gains by joining a module.

    With the flow b between the two, it gains at most s b less the lower of their `merger_cost`s.
    As φ is convex, s = 1 + ln(2Q / min(exit, enter)) + ln(1 + 2 (flow − enter) / (exit + enter)).
    """
    if objective.modularity:
        return 1.0
    if not objective.bounded:
        return 1e300
    above = abs(use * (exit - enter + 2 * flow))
    below = abs(min(exit, enter) * (exit + enter))
    # A double's bits are its binary logarithm, to within 0.09.
    return 1 + _LN2 * (1.09 + (float_as_bits(above) - float_as_bits(below)) * 2.0**-52)


@inlined
def merger_cost(objective: Objective, enter: float, flow: float) -> float:
    """Return what it costs at least to put the flow inside a unit into a larger one's codebook."""
    standard = objective.observations == 0 and not objective.modularity
    return 2 * _LN2 * (flow - enter) if standard and objective.bounded else 0.0


@kernel
def terms(objective: Objective, rates: Floats) -> Floats:
    values = np.empty(rates.size)
    for index in range(rates.size):
        values[index] = term(objective, rates[index])
    return values
