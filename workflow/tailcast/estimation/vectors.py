"""Write formulas as LLVM instructions on vectors of LANES numbers.

The vectors are explicit, so nothing depends on an auto-vectoriser; LLVM splits them into whatever
registers the processor has. Lanes never mix, so a lane's result does not depend on its company.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from llvmlite import ir

from tailcast.estimation.symbols import Assignments, Symbol, ancestry

LANES = 8  # one AVX-512 register. More lanes spill the registers and run no faster.

INTEGER, SINGLE, DOUBLE = ir.IntType(64), ir.FloatType(), ir.DoubleType()
SINGLES, DOUBLES = ir.VectorType(SINGLE, LANES), ir.VectorType(DOUBLE, LANES)
_BITS = ir.VectorType(INTEGER, LANES)
_ROUNDER = 1.5 * 2.0**52  # adding it leaves the nearest integer in the low bits
_ROOT_HALF = int(np.float64(0.5**0.5).view(np.int64))
_FUSED = ("contract", "nsz")  # a product and a sum may round once, and zero has no sign

Values = dict[Symbol, Any]  # the vector that holds each symbol


def filled(tasks: int) -> int:
    """The number of lanes in the groups that hold `tasks`."""
    return (tasks + LANES - 1) // LANES * LANES


class Array:
    """An argument of the function, indexed as in NumPy. `shape` leaves out the first axis."""

    def __init__(self, builder: ir.IRBuilder, address: Any, kind: Any, shape: tuple) -> None:
        self.builder = builder
        self.start = builder.bitcast(address, kind.as_pointer())
        self.shape = shape

    def __getitem__(self, index: Any) -> Any:
        return self.builder.load(self.cell(index), align=4)

    def __setitem__(self, index: Any, value: Any) -> None:
        self.builder.store(value, self.cell(index), align=4)

    def cell(self, index: Any) -> Any:
        place, *others = map(integer, index if isinstance(index, tuple) else (index,))
        for size, i in zip(self.shape, others, strict=True):
            place = self.builder.add(self.builder.mul(place, integer(size)), i)
        return self.builder.gep(self.start, [place])


def integer(value: Any) -> Any:
    return INTEGER(value) if isinstance(value, int) else value


class Writer:
    """Writes one function in the form that `native.Function` calls."""

    def __init__(self) -> None:
        self.module = ir.Module()
        addresses = ir.IntType(8).as_pointer().as_pointer()
        self.function = ir.Function(self.module, ir.FunctionType(INTEGER, [addresses]), "main")
        # Otherwise every vector that spills from the registers straddles two cache lines.
        self.function.attributes.alignstack = 64
        self.function.attributes.add("nounwind")
        self.builder = ir.IRBuilder(self.function.append_basic_block())
        self.homes: Values = {}  # the address of each variable
        root = ir.FunctionType(DOUBLES, [DOUBLES])
        self._sqrt = ir.Function(self.module, root, f"llvm.sqrt.v{LANES}f64")

    def text(self, result: Any = 0) -> str:
        """End the function, and give its code."""
        self.builder.ret(integer(result))
        return str(self.module)

    def argument(self, position: int, kind: Any, *shape: Any) -> Array:
        address = self.builder.load(self.builder.gep(self.function.args[0], [INTEGER(position)]))
        return Array(self.builder, address, kind, shape)

    @contextmanager
    def each(self, count: Any) -> Iterator[Any]:
        """Repeat the instructions written inside, for an index from 0 up to `count`."""
        b = self.builder
        before = b.block
        test, body, after = (b.append_basic_block() for _ in range(3))
        b.branch(test)
        b.position_at_end(test)
        index = b.phi(INTEGER)
        index.add_incoming(INTEGER(0), before)
        b.cbranch(b.icmp_signed("<", index, integer(count)), body, after)
        b.position_at_end(body)
        yield index
        index.add_incoming(b.add(index, INTEGER(1)), b.block)
        b.branch(test)
        b.position_at_end(after)

    def vector(self, numbers: Iterable[Any]) -> Any:
        """One number for each lane."""
        result = DOUBLES(ir.Undefined)
        for lane, number in enumerate(numbers):
            result = self.builder.insert_element(result, number, INTEGER(lane))
        return result

    def in_any_lane(self, condition: Symbol) -> Any:
        bits = self.builder.bitcast(self.compute([condition], {})[0], ir.IntType(LANES))
        return self.builder.icmp_unsigned("!=", bits, bits.type(0))

    def assign(self, assignments: Assignments, values: Values) -> None:
        """Assign all at once: every right-hand side sees the old values."""
        for x, vector in zip(assignments, self.compute(assignments.values(), values), strict=True):
            self.builder.store(vector, self._home(x), align=8)

    def prepare(self, symbols: Iterable[Symbol], values: Values) -> None:
        """Compute, ahead of a loop, the parts of `symbols` that are the same on every day."""
        parts = ancestry(symbols, lambda y: not y.varies)
        self.compute([y for y in parts if not y.varies], values)

    def compute(self, symbols: Iterable[Symbol], values: Values) -> list[Any]:
        """The vectors of `symbols`, adding to `values` all that is computed on the way."""
        wanted = list(symbols)
        for y in ancestry(wanted, values.__contains__):
            if y not in values:
                values[y] = self._instruction(y, *(values[x] for x in y.operands))
        return [values[y] for y in wanted]

    def _home(self, variable: Symbol) -> Any:
        if variable not in self.homes:
            block = self.builder.block
            self.builder.position_at_start(self.function.entry_basic_block)
            self.homes[variable] = self.builder.alloca(DOUBLES)
            self.builder.position_at_end(block)
        return self.homes[variable]

    def _instruction(self, y: Symbol, *x: Any) -> Any:
        b = self.builder
        match y.operation:
            case "number":
                return DOUBLES(y.payload)
            case "variable":
                return b.load(self._home(y), align=8)
            case "add" | "sub" | "mul":
                return getattr(b, "f" + y.operation)(*x, flags=_FUSED)
            case "neg":
                return b.fneg(*x)
            case "reciprocal":
                return b.fdiv(DOUBLES(1.0), *x)
            case "sqrt":
                return b.call(self._sqrt, x)
            case "less":
                return b.fcmp_ordered("<", *x)
            case "and":
                return b.and_(*x)
            case "known":
                return b.fcmp_ordered("ord", x[0], x[0])
            case "where":
                return b.select(*x)
            case "function" | "held":
                return x[0]
            case "round":
                return b.fsub(b.fadd(x[0], DOUBLES(_ROUNDER), flags=_FUSED), DOUBLES(_ROUNDER))
            case "power_of_two":
                biased = b.bitcast(b.fadd(x[0], DOUBLES(_ROUNDER + 1023)), _BITS)
                return b.bitcast(b.shl(biased, _BITS(52)), DOUBLES)
            case "exponent":  # the k for which x / 2^k lies between sqrt(1/2) and sqrt(2)
                k = b.ashr(b.sub(b.bitcast(x[0], _BITS), _BITS(_ROOT_HALF)), _BITS(52))
                shifted = b.add(k, b.bitcast(DOUBLES(_ROUNDER), _BITS))
                return b.fsub(b.bitcast(shifted, DOUBLES), DOUBLES(_ROUNDER))
            case "mantissa":  # x / 2^k
                low_bits = b.and_(
                    b.sub(b.bitcast(x[0], _BITS), _BITS(_ROOT_HALF)), _BITS(2**52 - 1)
                )
                return b.bitcast(b.add(low_bits, _BITS(_ROOT_HALF)), DOUBLES)
        raise NotImplementedError(y.operation)
