"""Compile a `Program` to a numba kernel that runs LANES windows side by side.

The one trick: a recursion cannot be vectorised along time, but it can across windows. Every
number of the program becomes a vector with one lane for each window, and time is the only loop.
The vectors are explicit, so nothing depends on an auto-vectoriser; LLVM splits them into whatever
registers the processor has. Lanes never mix, so a window's result does not depend on its company.
"""

import os
from collections.abc import Callable, Iterable
from hashlib import sha256
from types import FunctionType
from typing import Any

import numba
import numpy as np
from llvmlite import binding, ir
from numba.core import cgutils, types
from numba.extending import intrinsic

from tailcast.estimation.adjoint import Assignments, Program
from tailcast.estimation.symbols import Symbol, ancestry

LANES = 8  # one AVX-512 register. More lanes spill the registers and run no faster.

_REAL = ir.VectorType(ir.DoubleType(), LANES)
_SINGLE = ir.VectorType(ir.FloatType(), LANES)
_BITS = ir.VectorType(ir.IntType(64), LANES)
_ROUNDER = 1.5 * 2.0**52  # adding it leaves the nearest integer in the low bits
_ROOT_HALF = int(np.float64(0.5**0.5).view(np.int64))
_run_group: Any = None  # stands for a program's machine code; see `compile_program`


def _sweep(
    table: np.ndarray,
    rows: np.ndarray,
    inputs: np.ndarray,
    days: np.ndarray,
    tape: np.ndarray,
    outputs: np.ndarray,
    paths: np.ndarray,
) -> None:
    """Run each group of LANES windows. The lane is the last axis of all but `table`."""
    for group in range(len(inputs)):
        for lane in range(LANES):
            if group == 0 or rows[group, lane] != rows[group - 1, lane]:
                window = table[rows[group, lane]]
                for column in range(days.shape[0]):
                    for t in range(days.shape[1]):
                        days[column, t, lane] = window[column, t]
        _run_group(days.shape[1], inputs[group], days, tape, outputs[group])
        for t in range(paths.shape[1]):
            for state in range(paths.shape[2]):
                for lane in range(LANES):
                    paths[group, t, state, lane] = tape[t, state, lane]


def compile_program(program: Program) -> Callable[..., None]:
    """`_sweep` for `program`, cached on disk under a name of its own.

    numba tells cached functions apart by name alone, and does not notice a change in what they
    call, so the name carries a digest of the formulas and of the processor.
    """

    @intrinsic
    def run_group(_: Any, length: Any, inputs: Any, days: Any, tape: Any, outputs: Any) -> Any:
        def generate(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> None:
            arrays = [
                context.make_array(kind)(context, builder, value).data
                for kind, value in zip(signature.args[1:], values[1:], strict=True)
            ]
            # Otherwise every vector that spills from the registers straddles two cache lines.
            builder.function.attributes.alignstack = 64
            builder.function.attributes.add("noinline")
            _Writer(builder, program).write(values[0], *arrays)

        return types.void(length, inputs, days, tape, outputs), generate

    processor = os.environ.get("NUMBA_CPU_NAME") or binding.get_host_cpu_name()
    digest = sha256(f"{program.digest()} {processor} {LANES}".encode()).hexdigest()
    function = FunctionType(_sweep.__code__, {**globals(), "_run_group": run_group})
    function.__qualname__ = f"sweep_{digest[:16]}"
    return numba.njit(cache=True, error_model="numpy")(function)


class _Writer:
    """Writes a program as LLVM instructions on vectors."""

    def __init__(self, builder: ir.IRBuilder, program: Program) -> None:
        self.builder = builder
        self.program = program
        self.variables = {
            x: cgutils.alloca_once(builder, _REAL) for x in [*program.start, *program.turn]
        }

    def write(self, length: Any, inputs: Any, days: Any, tape: Any, outputs: Any) -> None:
        builder, program = self.builder, self.program
        columns, taped = list(program.columns.values()), program.taped

        def day(t: Any) -> dict[Symbol, Any]:
            single = builder.bitcast(days, _SINGLE.as_pointer())
            places = (builder.add(builder.mul(length, t.type(i)), t) for i in range(len(columns)))
            cells = (builder.load(builder.gep(single, [place]), align=4) for place in places)
            return {x: builder.fpext(cell, _REAL) for x, cell in zip(columns, cells, strict=True)}

        given = self.load(inputs, length.type(0), list(program.inputs.values()))
        self.assign(program.start, given)

        with cgutils.for_range(builder, length) as loop:
            values = given | day(loop.index)
            self.store(tape, loop.index, self.compute(taped, values), len(taped))
            self.assign(program.forward, values)

        values = dict(given)
        self.store(tape, length, self.compute(program.recorded.values(), values), len(taped))
        results = self.compute(program.results.values(), values)
        self.assign(program.turn, values)

        with cgutils.for_range(builder, length) as loop:
            t = builder.sub(builder.sub(length, length.type(1)), loop.index)
            values = given | day(t) | self.load(tape, t, taped)
            self.assign(program.backward, values)

        self.store(outputs, length.type(0), results + self.compute(program.gradient, given), 0)

    def cell(self, array: Any, row: Any, width: int, column: int) -> Any:
        builder = self.builder
        index = builder.add(builder.mul(row, row.type(width)), row.type(column))
        return builder.gep(builder.bitcast(array, _REAL.as_pointer()), [index])

    def load(self, array: Any, row: Any, symbols: list[Symbol]) -> dict[Symbol, Any]:
        cells = {x: self.cell(array, row, len(symbols), i) for i, x in enumerate(symbols)}
        return {x: self.builder.load(cell, align=8) for x, cell in cells.items()}

    def store(self, array: Any, row: Any, vectors: list[Any], width: int) -> None:
        for i, vector in enumerate(vectors):
            self.builder.store(vector, self.cell(array, row, width, i), align=8)

    def assign(self, assignments: Assignments, values: dict[Symbol, Any]) -> None:
        """Assign all at once: every right-hand side sees the old values."""
        for x, vector in zip(assignments, self.compute(assignments.values(), values), strict=True):
            self.builder.store(vector, self.variables[x])

    def compute(self, symbols: Iterable[Symbol], values: dict[Symbol, Any]) -> list[Any]:
        """The vectors of `symbols`, adding to `values` all that is computed on the way."""
        wanted = list(symbols)
        for y in ancestry(wanted, values.__contains__):
            if y not in values:
                values[y] = self.instruction(y, *(values[x] for x in y.operands))
        return [values[y] for y in wanted]

    def instruction(self, y: Symbol, *x: Any) -> Any:
        b = self.builder
        match y.operation:
            case "number":
                return _REAL(y.payload)
            case "variable":
                return b.load(self.variables[y])
            case "add" | "sub" | "mul":
                return getattr(b, "f" + y.operation)(*x, flags=("contract",))
            case "neg":
                return b.fneg(*x)
            case "reciprocal":
                return b.fdiv(_REAL(1.0), *x)
            case "sqrt":
                kind = ir.FunctionType(_REAL, [_REAL])
                root = cgutils.get_or_insert_function(b.module, kind, f"llvm.sqrt.v{LANES}f64")
                return b.call(root, x)
            case "less":
                return b.fcmp_ordered("<", *x)
            case "known":
                return b.fcmp_ordered("ord", x[0], x[0])
            case "where":
                return b.select(*x)
            case "function":
                return x[0]
            case "round":
                return b.fsub(b.fadd(x[0], _REAL(_ROUNDER), flags=("contract",)), _REAL(_ROUNDER))
            case "power_of_two":
                biased = b.bitcast(b.fadd(x[0], _REAL(_ROUNDER + 1023)), _BITS)
                return b.bitcast(b.shl(biased, _BITS(52)), _REAL)
            case "exponent":  # the k for which x / 2^k lies between sqrt(1/2) and sqrt(2)
                k = b.ashr(b.sub(b.bitcast(x[0], _BITS), _BITS(_ROOT_HALF)), _BITS(52))
                return b.sitofp(b.trunc(k, ir.VectorType(ir.IntType(32), LANES)), _REAL)
        raise NotImplementedError(y.operation)
