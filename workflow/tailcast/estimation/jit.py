"""numba's `njit`, with its machine code kept in the kernels' cache.

numba's own cache can end a run if it is read-only, full or damaged, and there is no public way to
replace it. So this module uses three private names: `_cache`, `_reduce` and `_rebuild`. If a new
numba changes any of them, functions are compiled in each process and give the same results.
"""

import inspect
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numba

from tailcast.estimation import cache
from tailcast.estimation.native import processor, source_digest


def jit(function: Callable[..., Any]) -> Any:
    """Compile `function` on first use. Division by zero gives inf or NaN, as in NumPy.

    An edit to its file compiles it anew, so keep what it calls, and its constants, in that file.
    """
    dispatcher: Any = numba.njit(error_model="numpy")(function)
    name = f"{function.__module__}.{function.__qualname__}"
    source = source_digest(inspect.getfile(function))
    key = f"{name} {source} {numba.__version__} {sys.version} {processor()}"

    def load(*arguments: Any, **_: Any) -> Any:
        with suppress(Exception):
            from numba.core.compiler import CompileResult

            signature, context = arguments
            if content := cache.read(f"{key} {signature}"):
                context.refresh()
                return CompileResult._rebuild(context, *pickle.loads(content))
        return None

    def save(*arguments: Any, **_: Any) -> None:
        with suppress(Exception):
            signature, result = arguments
            if not result.library.has_dynamic_globals:  # addresses that hold in this process alone
                cache.write(f"{key} {signature}", pickle.dumps(result._reduce()))

    with suppress(AttributeError):
        dispatcher._cache.load_overload, dispatcher._cache.save_overload = load, save
    return dispatcher
