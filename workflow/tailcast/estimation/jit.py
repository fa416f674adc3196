"""numba's `njit`, with the kernels' safe cache in place of its own."""

import inspect
import pickle
import sys
from collections.abc import Callable
from typing import Any

import numba
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

from tailcast.estimation import cache
from tailcast.estimation.native import processor, source_digest


def jit(function: Callable[..., Any]) -> Any:
    """Compile `function` on first use, once a run. Division by zero gives inf or NaN, as in NumPy.

    An edit to its file compiles it anew, so keep what it calls, and its constants, in that file.
    """
    dispatcher: Any = numba.njit(error_model="numpy")(function)
    if dispatcher is function:  # NUMBA_DISABLE_JIT is set
        return dispatcher
    source = source_digest(inspect.getfile(function))
    versions = f"{numba.__version__} {sys.version} {processor()}"
    name = f"{function.__module__}.{function.__qualname__}"
    # numba offers no public way to change how it caches.
    dispatcher._cache = store = _Store(f"{name} {source} {versions}")
    compile_now = dispatcher.compile

    def compile_once(signature: Any) -> Any:
        if cache.read(store.key(signature)) is not None:
            return compile_now(signature)
        with cache.lock(store.key(signature)):
            return compile_now(signature)

    dispatcher.compile = compile_once
    return dispatcher


class _Store(NullCache):
    def __init__(self, function: str) -> None:
        self.function = function

    def key(self, signature: Any) -> str:
        return f"{self.function} {signature}"

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        content = cache.read(self.key(sig))
        if content is None:
            return None
        target_context.refresh()
        return CompileResult._rebuild(target_context, *pickle.loads(content))

    def save_overload(self, sig: Any, cres: Any) -> None:
        if not cres.library.has_dynamic_globals:  # addresses that hold in this process alone
            cache.write(self.key(sig), dumps(cres._reduce()))
