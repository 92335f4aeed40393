"""A node attribute as numbers."""

import pyarrow as pa

from flowatlas_core.arrays import Floats, as_floats
from flowatlas_core.errors import InputError, quoted
from flowatlas_worker.kind import Inputs


def node_numbers(inputs: Inputs, name: str, field: str) -> Floats:
    """Return the attribute's value for each node, and NaN where a node has none."""
    values = inputs.network.attribute(name, field)
    try:
        return as_floats(values.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False))
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError) as error:
        message = f"The attribute {quoted(name)} must hold numbers. {str(error)[:120]}."
        raise InputError(message, field=field) from None
