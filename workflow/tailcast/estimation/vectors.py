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
ROUNDER = 1.5 * 2.0**52  # adding it leaves the nearest integer in the low bits

INTEGER, SINGLE, DOUBLE = ir.IntType(64), ir.FloatType(), ir.DoubleType()
_FRACTION_BITS = 2**52 - 1
_ONE, _ROOT_HALF = (int(np.float64(x).view(np.int64)) for x in (1, 0.5**0.5))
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
        """A vector may be stored in an array of numbers, from `index` on."""
        address = self.builder.bitcast(self.cell(index), value.type.as_pointer())
        self.builder.store(value, address, align=4)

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
        self._flags = _FUSED if fuse else ()
        self.module = ir.Module()
        addresses = ir.IntType(8).as_pointer().as_pointer()
        self.function = ir.Function(self.module, ir.FunctionType(INTEGER, [addresses]), "main")
        # Otherwise every vector that spills from the registers straddles two cache lines.
        self.function.attributes.alignstack = 64
        self.function.attributes.add("nounwind")
        self.builder = ir.IRBuilder(self.function.append_basic_block())
        self.addresses: Values = {}  # where each variable is kept

    @property
    def doubles(self) -> Any:
        return ir.VectorType(DOUBLE, self.lanes)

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
    def each(self, stop: Any, start: Any = 0, step: int = 1) -> Iterator[Any]:
        """Repeat the instructions written inside, for each index in `range(start, stop, step)`."""
        b = self.builder
        before = b.block
        test, body, after = (b.append_basic_block() for _ in range(3))
        b.branch(test)
        b.position_at_end(test)
        index = b.phi(INTEGER)
        index.add_incoming(integer(start), before)
        b.cbranch(b.icmp_signed("<", index, integer(stop)), body, after)
        b.position_at_end(body)
        yield index
        index.add_incoming(b.add(index, INTEGER(step)), b.block)
        b.branch(test)
        b.position_at_end(after)

    def vector(self, numbers: Sequence[Any]) -> Any:
        """One number for each lane."""
        result = ir.VectorType(numbers[0].type, self.lanes)(ir.Undefined)
        for lane, number in enumerate(numbers):
            result = self.builder.insert_element(result, number, INTEGER(lane))
        return result

    def transposed(self, rows: Sequence[Any]) -> Sequence[Any]:
        """The columns of a square matrix of vectors, by interleaving its rows log2(lanes) times."""
        half, kind = self.lanes // 2, ir.VectorType(ir.IntType(32), self.lanes)
        interleaved = [i // 2 + i % 2 * self.lanes for i in range(self.lanes)]
        masks = kind(interleaved), kind([i + half for i in interleaved])
        for _ in range(half.bit_length()):
            pairs = zip(rows[:half], rows[half:], strict=True)
            rows = [self.builder.shuffle_vector(x, y, mask) for x, y in pairs for mask in masks]
        return rows

    def whole_vectors(self, count: Any) -> Any:
        """`count`, rounded down to a multiple of the lanes."""
        return self.builder.and_(count, INTEGER(-self.lanes))

    @contextmanager
    def each_half(self, values: Values) -> Iterator[tuple[Any, Values]]:
        """Repeat the instructions written inside for each half of the lanes.

        Gives the half's first lane and its part of `values`. Variables keep their values too.
        """
        variables = dict(zip(self.addresses, self.compute(self.addresses, {}), strict=True))
        # Constants, and the conditions among `values`, are made again where they are needed.
        whole = {y: x for y, x in values.items() if y.operation != "number"} | variables
        whole = {y: x for y, x in whole.items() if x.type == self.doubles}
        with self.builder.goto_entry_block():
            memory = self.builder.alloca(self.doubles, len(whole))
        numbers = Array(self.builder, memory, DOUBLE, (self.lanes,))
        for i, vector in enumerate(whole.values()):
            numbers[i, 0] = vector

        lanes, addresses = self.lanes, self.addresses
        self.lanes, self.addresses = lanes // 2, {}
        with self.each(lanes, step=self.lanes) as first:
            half = {y: numbers.vector((i, first), self.lanes) for i, y in enumerate(whole)}
            for x in addresses:
                self.builder.store(half.pop(x), self._address(x), align=8)
            yield first, half
        self.lanes, self.addresses = lanes, addresses

    def as_doubles(self, vector: Any) -> Any:
        return vector if vector.type == self.doubles else self.builder.fpext(vector, self.doubles)

    def is_any(self, conditions: Any) -> Any:
        """Whether a vector of conditions is true in any lane."""
        bits = self.builder.bitcast(conditions, ir.IntType(self.lanes))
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
            case "unfused_mul":  # rounded before it enters any sum
                return b.fmul(*x)
            case "neg":
                return b.fneg(*x)
            case "reciprocal":
                return b.fdiv(self.doubles(1.0), *x)
            case "sqrt":
                kind = ir.FunctionType(self.doubles, [self.doubles])
                name = f"llvm.sqrt.v{self.lanes}f64"
                return b.call(self.module.declare_intrinsic(name, fnty=kind), x)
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

    def _bit_operation(self, operation: str, x: Any, total: Any = None) -> Any:
        """The pieces of `exp` and `log`, which read or write the fields of a double."""
        b, doubles, integers = self.builder, self.doubles, ir.VectorType(INTEGER, self.lanes)

        def bits(vector: Any) -> Any:
            return b.bitcast(vector, integers)

        match operation:
            case "round":
                return b.fsub(b.fadd(x, doubles(ROUNDER), flags=self._flags), doubles(ROUNDER))
            case "power_of_two":
                biased = bits(b.fadd(x, doubles(ROUNDER + 1023)))
                return b.bitcast(b.shl(biased, integers(52)), doubles)
            case "exponent":  # the k for which x / 2^k lies between sqrt(1/2) and sqrt(2)
                k = b.ashr(b.sub(bits(x), integers(_ROOT_HALF)), integers(52))
                shifted = b.add(k, bits(doubles(ROUNDER)))
                return b.fsub(b.bitcast(shifted, doubles), doubles(ROUNDER))
            case "mantissa":  # x / 2^k
                fraction = b.and_(b.sub(bits(x), integers(_ROOT_HALF)), integers(_FRACTION_BITS))
                return b.bitcast(b.add(fraction, integers(_ROOT_HALF)), doubles)
            case "significand":  # x / 2^j, between 1 and 2. It costs less than the mantissa
                fraction = b.and_(bits(x), integers(_FRACTION_BITS))
                return b.bitcast(b.or_(fraction, integers(_ONE)), doubles)
            case "add_exponent":  # total + j, for a total that is ROUNDER plus an integer
                j = b.sub(b.lshr(bits(x), integers(52)), integers(1023))
                return b.bitcast(b.add(bits(total), j), doubles)
        raise NotImplementedError(operation)
