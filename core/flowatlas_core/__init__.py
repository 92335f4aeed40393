"""The science of flowatlas: arrays in, arrays out.

The names in `__all__` are for notebooks and stay compatible. Everything else is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from flowatlas_core.errors import InputError

if TYPE_CHECKING:
    from flowatlas_core.notebook import find_modules, node_centrality, node_similarity, read_network

__all__ = ["InputError", "find_modules", "node_centrality", "node_similarity", "read_network"]


def __getattr__(name: str) -> Any:
    # On first use only, so that the command line starts without loading NumPy and Numba.
    if name in __all__:
        return getattr(import_module("flowatlas_core.notebook"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
