"""The decorators that compile kernels with Numba, and the place of their cache.

Numba notices a change to a kernel's own file, but not to a kernel that it calls. So each
package's cache folder is named after all the kernel files of that package and of this one, and a
kernel may call kernels from those two places only.
"""

import atexit
import hashlib
import os
import shutil
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import intrinsic
from platformdirs import user_cache_path

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a loop over arrays. It releases the GIL and checks neither indices nor division."""
    return _compile(function)


def lean_kernel(function: Function) -> Function:
    """Compile a kernel that allocates no array and returns none.

    It skips Numba's reference counting, whose atomic updates would otherwise dominate a hot loop
    and make threads that share an array wait for each other.
    """
    return _compile(function, _nrt=False, forceinline=False)


def inlined(function: Function) -> Function:
    """Compile a small lean kernel into the kernels that call it."""
    return _compile(function, _nrt=False, forceinline=True)


def _compile(function: Function, **options: bool) -> Function:
    package = Path(function.__code__.co_filename).parent
    # Numba reads this setting while it decorates; the user's own kernels keep their place.
    usual_folder = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(_cache_root() / f"{package.name}-{_fingerprint(package)}")
    try:
        decorate = numba.njit(
            cache=True, nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options
        )
        return cast(Function, decorate(function))
    finally:
        numba.config.CACHE_DIR = usual_folder


@cache
def _fingerprint(package: Path) -> str:
    digest = hashlib.sha256(str(numba.config.BOUNDSCHECK).encode())
    for path in sorted({*package.glob("*.py"), *Path(__file__).parent.glob("*.py")}):
        source = path.read_bytes()
        if b"flowatlas_core.compiled" in source:  # true of this file too
            digest.update(source)
    return digest.hexdigest()[:16]


@cache
def _cache_root() -> Path:
    """Return a folder that this user can write, as the installed package may be read-only."""
    root = Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("flowatlas") / "kernels")
    try:
        root.mkdir(mode=0o700, parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=root).close()
    except OSError:
        root = Path(tempfile.mkdtemp(prefix="flowatlas-kernels-"))
        atexit.register(shutil.rmtree, root, ignore_errors=True)
    return root


def _reinterpret(source: Any, result: Any) -> Any:
    @intrinsic  # type: ignore[untyped-decorator]
    def cast_bits(_context: Any, _value: Any) -> Any:
        def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
            return builder.bitcast(arguments[0], context.get_value_type(result))

        return result(source), generate

    return cast_bits


# For kernels only: the 64 bits of a double as an integer, and back.
float_as_bits: Callable[[float], int] = _reinterpret(numba.float64, numba.int64)
bits_as_float: Callable[[int], float] = _reinterpret(numba.int64, numba.float64)
