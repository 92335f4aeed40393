"""Every job kind: the `KIND` of each module in `kinds/`."""

import pkgutil
from collections.abc import Mapping
from functools import cache
from importlib import import_module
from typing import Any

from flowatlas_worker import kinds
from flowatlas_worker.kind import Kind


@cache
def all_kinds() -> Mapping[str, Kind[Any]]:
    modules = pkgutil.iter_modules(kinds.__path__, prefix=f"{kinds.__name__}.")
    found = [import_module(module.name).KIND for module in modules if not module.ispkg]
    return {kind.name: kind for kind in found}
