"""Write formulas as LLVM instructions on SIMD vectors.

The vectors are explicit, so nothing depends on an auto-vectoriser; LLVM splits them into whatever
registers the processor has. Lanes never mix, so a lane's result does not depend on the others.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
from llvmlite import ir

from tailcast.estimation.symbols import Assignments, Symbol, ancestry

LANES = 8  # one AVX-512 register
_ROUNDER = 1.5 * 2.0**52  # adding it leaves the nearest integer in the low bits

INTEGER, SINGLE, DOUBLE = ir.IntType(64), ir.FloatType(), ir.DoubleType()
_ROOT_HALF = int(np.float64(0.5**0.5).view(np.int64))
_FUSED = ("contract", "nsz")  # a product and a sum may round once, and zero has no sign

Values = dict[Symbol, Any]  # the vector that holds each symbol


def whole_groups(tasks: int, lanes: int) -> int:
    """`tasks`, rounded up to a multiple of `lanes`."""
    return (tasks + lanes - 1) // lanes * lanes


class Array:
    """An argument of the function, indexed as in NumPy. `shape` leaves out the first axis."""

    def __init__(self, builder: ir.IRBuilder, address: Any, kind: Any, shape: tuple) -> None:
        self.builder, self.kind = builder, kind
        self.start = builder.bitcast(address, kind.as_pointer())
        self.shape = shape

    def __getitem__(self, index: Any) -> Any:
        return self.builder.load(self.cell(index), align=4)

    def __setitem__(self, index: Any, value: Any) -> None:
        self.builder.store(value, self.cell(index), align=4)

    def vector(self, index: Any, lanes: int) -> Any:
        """The numbers from `index` on, one for each lane."""
        kind = ir.VectorType(self.kind, lanes)
        return self.builder.load(self.builder.bitcast(self.cell(index), kind.as_pointer()), align=4)

    def cell(self, index: Any) -> Any:
        place, *others = map(integer, index if isinstance(index, tuple) else (index,))
        for size, i in zip(self.shape, others, strict=True):
            place = self.builder.add(self.builder.mul(place, integer(size)), i)
        return self.builder.gep(self.start, [place])


def integer(value: Any) -> Any:
    return INTEGER(value) if isinstance(value, int) else value


class Writer:
    """Writes one function in the form that `native.Function` calls.

    `arguments` names its arrays, in order. Unless `fuse` is set, every operation is rounded.
    """

    def __init__(self, arguments: Sequence[str], lanes: int = LANES, fuse: bool = True) -> None:
        self.arguments, self.lanes = arguments, lanes
        self.doubles, self._integers = ir.VectorType(DOUBLE, lanes), ir.VectorType(INTEGER, lanes)
        self._flags = _FUSED if fuse else ()
        self.module = ir.Module()
        addresses = ir.IntType(8).as_pointer().as_pointer()
        self.function = ir.Function(self.module, ir.FunctionType(INTEGER, [addresses]), "main")
        # Otherwise every vector that spills from the registers straddles two cache lines.
        self.function.attributes.alignstack = 64
        self.function.attributes.add("nounwind")
        self.builder = ir.IRBuilder(self.function.append_basic_block())
        self.addresses: Values = {}  # where each variable is kept
        root = ir.FunctionType(self.doubles, [self.doubles])
        self._sqrt = ir.Function(self.module, root, f"llvm.sqrt.v{lanes}f64")

    def text(self, result: Any = 0) -> str:
        """End the function, and give its code."""
        self.builder.ret(integer(result))
        return str(self.module)

    def array(self, name: str, kind: Any, *shape: Any) -> Array:
        """The argument `name`. `shape` leaves out its first axis."""
        position = INTEGER(self.arguments.index(name))
        address = self.builder.load(self.builder.gep(self.function.args[0], [position]))
        return Array(self.builder, address, kind, shape)

    def vectors(self, name: str, *shape: Any, kind: Any = DOUBLE) -> Array:
        """An argument whose last axis is the lanes. `shape` leaves out that one and the first."""
        return self.array(name, ir.VectorType(kind, self.lanes), *shape)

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

    def vector(self, numbers: Sequence[Any]) -> Any:
        """One number for each lane."""
        result = ir.VectorType(numbers[0].type, self.lanes)(ir.Undefined)
        for lane, number in enumerate(numbers):
            result = self.builder.insert_element(result, number, INTEGER(lane))
        return result

    def as_doubles(self, vector: Any) -> Any:
        return vector if vector.type == self.doubles else self.builder.fpext(vector, self.doubles)

    def in_any_lane(self, condition: Symbol) -> Any:
        bits = self.builder.bitcast(self.compute([condition], {})[0], ir.IntType(self.lanes))
        return self.builder.icmp_unsigned("!=", bits, bits.type(0))

    def assign(self, assignments: Assignments, values: Values) -> None:
        """Assign all at once: every right-hand side sees the old values."""
        for x, vector in zip(assignments, self.compute(assignments.values(), values), strict=True):
            self.builder.store(vector, self._address(x), align=8)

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

    def _address(self, variable: Symbol) -> Any:
        if variable not in self.addresses:
            block = self.builder.block
            self.builder.position_at_start(self.function.entry_basic_block)
            self.addresses[variable] = self.builder.alloca(self.doubles)
            self.builder.position_at_end(block)
        return self.addresses[variable]

    def _instruction(self, y: Symbol, *x: Any) -> Any:
        b = self.builder
        match y.operation:
            case "number":
                return self.doubles(y.payload)
            case "variable":
                return b.load(self._address(y), align=8)
            case "add" | "sub" | "mul":
                return getattr(b, "f" + y.operation)(*x, flags=self._flags)
            case "neg":
                return b.fneg(*x)
            case "reciprocal":
                return b.fdiv(self.doubles(1.0), *x)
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
        return self._bit_operation(y.operation, *x)

    def _bit_operation(self, operation: str, x: Any) -> Any:
        """The pieces of `exp` and `log`, which read or write the fields of a double."""
        b, doubles, integers = self.builder, self.doubles, self._integers

        def bits(vector: Any) -> Any:
            return b.bitcast(vector, integers)

        match operation:
            case "round":
                return b.fsub(b.fadd(x, doubles(_ROUNDER), flags=self._flags), doubles(_ROUNDER))
            case "power_of_two":
                biased = bits(b.fadd(x, doubles(_ROUNDER + 1023)))
                return b.bitcast(b.shl(biased, integers(52)), doubles)
            case "exponent":  # the k for which x / 2^k lies between sqrt(1/2) and sqrt(2)
                k = b.ashr(b.sub(bits(x), integers(_ROOT_HALF)), integers(52))
                shifted = b.add(k, bits(doubles(_ROUNDER)))
                return b.fsub(b.bitcast(shifted, doubles), doubles(_ROUNDER))
            case "mantissa":  # x / 2^k
                fraction = b.and_(b.sub(bits(x), integers(_ROOT_HALF)), integers(2**52 - 1))
                return b.bitcast(b.add(fraction, integers(_ROOT_HALF)), doubles)
        raise NotImplementedError(operation)
