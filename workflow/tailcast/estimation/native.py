"""From LLVM's intermediate code to a function that Python can call, by way of the cache.

Every function here takes one argument, the addresses of its arrays, and returns an integer.
"""

import ctypes
import os
import platform
from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple

import llvmlite
import numpy as np
from llvmlite import binding

from tailcast.estimation.cache import stored
from tailcast.sources import source_digest

_SIGNATURE = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_void_p)


class Function:
    """The function `main` of a module of intermediate code, compiled or found in the cache.

    `write` gives that code. The cache notices an edit to the module that defines `write`, or to
    any that it imports. `key` must change with anything else that changes the code.
    """

    def __init__(self, write: Callable[[], str], key: str = "") -> None:
        self._write = write
        writer = f"{write.__module__} {write.__qualname__} {source_digest(write.__module__)}"
        key = f"{key} {writer} {llvmlite.__version__} {processor()}"
        code = stored(key, lambda: _machine().emit_object(self._optimised()))
        # The engine owns the memory that the code runs in. ARM needs its sections kept together.
        self._engine = binding.create_mcjit_compiler(
            _parse(""), _machine(), use_lmm=platform.machine().lower() in ("arm64", "aarch64")
        )
        self._engine.add_object_file(binding.ObjectFileRef.from_data(code))
        self._engine.finalize_object()
        self._main = _SIGNATURE(self._engine.get_function_address("main"))

    def on(self, *arrays: np.ndarray) -> Callable[[], int]:
        """The function bound to contiguous arrays, which it keeps alive. A call is then cheap."""
        if not all(array.flags.c_contiguous for array in arrays):
            raise ValueError("compiled code needs contiguous arrays")
        addresses = (ctypes.c_void_p * len(arrays))(*(array.ctypes.data for array in arrays))
        call = partial(self._main, addresses)
        vars(call)["keeps"] = (self, arrays)
        return call

    def assembly(self) -> str:
        return _machine().emit_assembly(self._optimised())

    def _optimised(self) -> binding.ModuleRef:
        module = _parse(self._write())
        for function in module.functions:
            if function.name != "main" and not function.is_declaration:
                function.linkage = "internal"
        options = binding.create_pipeline_tuning_options(speed_level=1)
        options.loop_unrolling = options.loop_vectorization = options.loop_interleaving = False
        passes = binding.create_pass_builder(_machine(), options)
        passes.getModulePassManager().run(module, passes)
        return module


class Processor(NamedTuple):
    system: str
    name: str
    features: str


@cache
def processor() -> Processor:
    """What code is compiled for. NUMBA_CPU_NAME and NUMBA_CPU_FEATURES override the machine's."""
    name = os.environ.get("NUMBA_CPU_NAME") or binding.get_host_cpu_name()
    features = os.environ.get("NUMBA_CPU_FEATURES")
    if features is None and name.lower() != "generic":
        try:
            features = binding.get_host_cpu_features().flatten()
        except RuntimeError:  # LLVM cannot list them on every system
            features = None
    return Processor(binding.get_process_triple(), name, features or "")


def _machine() -> binding.TargetMachine:
    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    system, name, features = processor()
    target = binding.Target.from_triple(system)
    relocation = "static" if target.name.startswith("x86") else "default"
    return target.create_target_machine(name, features, opt=2, reloc=relocation, jit=True)


def _parse(text: str) -> binding.ModuleRef:
    machine = _machine()
    module = binding.parse_assembly(text)
    module.triple = processor().system
    module.data_layout = str(machine.target_data)
    return module
