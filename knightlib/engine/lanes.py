"""Vector instructions over 64 worlds at once.

A *lane* is one simulated world, and a *mask* an int64 with one bit per lane. numba's loop vectoriser does not
turn bit masks into vector predicates, so these few operations are written as LLVM vector code, which LLVM
lowers to whatever the processor has. None of them checks bounds.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from ..compiled import intrinsic

LANES = 64
ROW = 16  # the length of the short vectors of `add_scaled`
ALWAYS = 2**31  # the threshold of an arc with p = 1; coins are 31-bit numbers

_INT = ir.IntType(32)
_MASK = ir.IntType(64)
_FLOAT = ir.FloatType()


class _Vectors:
    """Shorthand for emitting vector code on the arguments of one intrinsic."""

    def __init__(self, context: Any, builder: Any, signature: Any, args: Any, width: int = LANES) -> None:
        self.context = context
        self.builder = builder
        self.types = signature.args
        self.args = args
        self.width = width

    def address(self, arg: int, offset: Any = 0) -> Any:
        data = self.context.make_array(self.types[arg])(self.context, self.builder, self.args[arg]).data
        element = self.context.get_data_type(self.types[arg].dtype)
        start = self.builder.gep(data, [_MASK(offset) if isinstance(offset, int) else offset])
        return self.builder.bitcast(start, ir.VectorType(element, self.width).as_pointer())

    def load(self, arg: int, offset: Any = 0) -> Any:
        return self.builder.load(self.address(arg, offset), align=4)

    def store(self, vector: Any, arg: int, offset: Any = 0) -> None:
        self.builder.store(vector, self.address(arg, offset), align=4)

    def splat(self, scalar: Any) -> Any:
        blank = ir.VectorType(scalar.type, self.width)(ir.Undefined)
        zeros = ir.VectorType(_INT, self.width)(None)
        return self.builder.shuffle_vector(self.builder.insert_element(blank, scalar, _INT(0)), blank, zeros)

    def only(self, mask: Any, vector: Any) -> Any:
        """Zero outside `mask`. Choosing between new and old would become a masked store, slow on AMD."""
        lanes = self.builder.bitcast(mask, ir.VectorType(ir.IntType(1), LANES))
        return self.builder.select(lanes, vector, vector.type(None))

    def total(self, vector: Any) -> Any:
        """The sum, taken in a fixed order so that it is the same on every processor."""
        while (half := vector.type.count // 2) > 0:
            picks = (ir.VectorType(_INT, half)(list(range(start, start + half))) for start in (0, half))
            vector = self.builder.fadd(*(self.builder.shuffle_vector(vector, vector, pick) for pick in picks))
        return self.builder.extract_element(vector, _INT(0))


@intrinsic
def coins(_: Any, keys: Any, arc: Any, threshold: Any) -> Any:
    """The lanes whose coin for `arc` falls below `threshold`. `keys` holds two uint32 per lane.

    A coin is a hash of (world, arc). So any two attacks can be run on the same worlds, a higher probability
    only adds live arcs, and no result depends on the order of the work or on threads.
    """

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vectors = _Vectors(context, builder, signature, args)
        x = builder.add(vectors.load(0), vectors.splat(builder.mul(args[1], _INT(0x9E3779B1))))
        x = builder.mul(
            builder.xor(x, builder.lshr(x, vectors.splat(_INT(16)))), vectors.splat(_INT(0x7FEB352D))
        )
        x = builder.xor(builder.xor(x, builder.lshr(x, vectors.splat(_INT(15)))), vectors.load(0, LANES))
        x = builder.lshr(builder.mul(x, vectors.splat(_INT(0x846CA68B))), vectors.splat(_INT(1)))
        return builder.bitcast(builder.icmp_unsigned("<", x, vectors.splat(args[2])), _MASK)

    return types.int64(keys, types.uint32, types.uint32), emit


@intrinsic
def add_where(_: Any, values: Any, mask: Any, amount: Any) -> Any:
    """values[mask] += amount, for int32 or float32."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        vectors = _Vectors(context, builder, signature, args)
        add = builder.fadd if values.dtype == types.float32 else builder.add
        vectors.store(add(vectors.load(0), vectors.only(args[1], vectors.splat(args[2]))), 0)

    return types.void(values, types.int64, values.dtype), emit


@intrinsic
def thin_where(_: Any, values: Any, offset: Any, mask: Any, shares: Any, chance: Any) -> Any:
    """values[offset:][mask] *= 1 - shares[mask] * chance, for float32."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        vectors = _Vectors(context, builder, signature, args)
        factor = builder.fsub(
            vectors.splat(_FLOAT(1)),
            vectors.only(args[2], builder.fmul(vectors.load(3), vectors.splat(args[4]))),
        )
        vectors.store(builder.fmul(vectors.load(0, args[1]), factor), 0, args[1])

    return types.void(values, types.int64, types.int64, shares, types.float32), emit


@intrinsic
def take_where(_: Any, values: Any, offset: Any, mask: Any, shares: Any, chance: Any) -> Any:
    """values[offset:][mask] -= shares[mask] * chance, for float32."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        vectors = _Vectors(context, builder, signature, args)
        vectors.store(
            builder.fsub(
                vectors.load(0, args[1]),
                vectors.only(args[2], builder.fmul(vectors.load(3), vectors.splat(args[4]))),
            ),
            0,
            args[1],
        )

    return types.void(values, types.int64, types.int64, shares, types.float32), emit


@intrinsic
def sum_where(_: Any, values: Any, mask: Any) -> Any:
    """values[mask].sum(), for float32."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vectors = _Vectors(context, builder, signature, args)
        return vectors.total(vectors.only(args[1], vectors.load(0)))

    return types.float32(values, types.int64), emit


@intrinsic
def at_least(_: Any, counts: Any, bound: Any) -> Any:
    """The mask of counts >= bound, for int32."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vectors = _Vectors(context, builder, signature, args)
        return builder.bitcast(builder.icmp_signed(">=", vectors.load(0), vectors.splat(args[1])), _MASK)

    return types.int64(counts, types.int32), emit


@intrinsic
def add_scaled(_: Any, into: Any, i: Any, factor: Any, source: Any, j: Any) -> Any:
    """into[i : i + ROW] += factor * source[j : j + ROW], for float32."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        vectors = _Vectors(context, builder, signature, args, ROW)
        vectors.store(
            builder.fadd(
                vectors.load(0, args[1]), builder.fmul(vectors.splat(args[2]), vectors.load(3, args[4]))
            ),
            0,
            args[1],
        )

    return types.void(into, types.int64, types.float32, source, types.int64), emit


@intrinsic
def first_lane(_: Any, mask: Any) -> Any:
    """The lowest lane of a mask that is not empty."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.cttz(args[0], cgutils.true_bit)

    return types.int64(types.int64), emit


@intrinsic
def count_lanes(_: Any, mask: Any) -> Any:
    """The number of bits set in a mask."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.ctpop(args[0])

    return types.int64(types.int64), emit
