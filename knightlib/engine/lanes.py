"""Vector instructions over 64 worlds at once.

A *lane* is one simulated world, and a *mask* an int64 with one bit per lane. numba's loop vectoriser does not
turn bit masks into vector predicates, so these few operations are written as LLVM vector code, which LLVM
lowers to whatever the processor has. None of them checks bounds.

Kernels call each operation without its first argument, `code`.
"""

from collections.abc import Callable
from functools import wraps
from typing import Any

from llvmlite import ir
from llvmlite.ir import Value
from numba.core import cgutils
from numba.core.types import Array, float32, int32, int64, uint32, void

from ..model.compiled import intrinsic

LANES = 64
ROW = 16  # the length of the short vectors of `add_scaled`
ALWAYS = 2**31  # the threshold of an arc with p = 1; coins are 31-bit numbers

_INT = ir.IntType(32)
_MASK = ir.IntType(64)
_START = _INT(0)


class _Code:
    """LLVM's builder, with shorthand for vectors. An array is a pointer to its first entry."""

    def __init__(self, builder: ir.IRBuilder) -> None:
        self.builder = builder
        self.width = LANES

    def __getattr__(self, instruction: str) -> Any:
        return getattr(self.builder, instruction)

    def address(self, array: Value, offset: Value) -> Value:
        vector = ir.VectorType(array.type.pointee, self.width)
        return self.bitcast(self.gep(array, [offset]), vector.as_pointer())

    def read(self, array: Value, offset: Value = _START) -> Value:
        return self.load(self.address(array, offset), align=4)

    def update(self, array: Value, offset: Value, instruction: Any, vector: Value) -> None:
        """array[offset:] = instruction(array[offset:], vector)"""
        self.store(instruction(self.read(array, offset), vector), self.address(array, offset), align=4)

    def splat(self, scalar: Value) -> Value:
        blank = ir.VectorType(scalar.type, self.width)(ir.Undefined)
        zeros = ir.VectorType(_INT, self.width)(None)
        return self.shuffle_vector(self.insert_element(blank, scalar, _START), blank, zeros)

    def only(self, mask: Value, vector: Value) -> Value:
        """Zero outside `mask`. Each lane's bit is moved to the sign, and spread from there over 32 bits.

        A vector of single bits would be simpler, but without AVX-512 LLVM may take one apart bit by bit.
        """
        words = ir.VectorType(_INT, LANES)
        halves = self.bitcast(mask, ir.VectorType(_INT, 2))
        own_half = self.shuffle_vector(halves, halves, words([lane // 32 for lane in range(LANES)]))
        signs = self.shl(own_half, words([31 - lane % 32 for lane in range(LANES)]))
        kept = self.and_(self.bitcast(vector, words), self.ashr(signs, self.splat(_INT(31))))
        return self.bitcast(kept, vector.type)

    def larger(self, one: Value, other: Value) -> Value:
        return self.select(self.fcmp_ordered(">", one, other), one, other)


def _operation(result: Any, *wanted: Any) -> Callable[[Any], Callable[..., Any]]:
    """Make an intrinsic of a function that writes its code. Each number is cast to the type `wanted`."""

    def decorate(write: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            arguments = [
                context.make_array(kind)(context, builder, x).data if isinstance(kind, Array) else x
                for kind, x in zip(signature.args, values, strict=True)
            ]
            return write(_Code(builder), *arguments)

        @wraps(write)
        def typed(_: Any, *given: Any) -> Any:
            kinds = [own if kind is Array else kind for kind, own in zip(wanted, given, strict=True)]
            return result(*kinds), emit

        return intrinsic(typed)

    return decorate


@_operation(int64, Array, uint32, uint32)
def coins(code: _Code, keys: Value, arc: Value, threshold: Value) -> Value:
    """The lanes whose coin for `arc` falls below `threshold`. `keys` holds two uint32 per lane.

    A coin is a hash of (world, arc). So any two attacks can be run on the same worlds, a higher probability
    only adds live arcs, and no result depends on the order of the work or on threads.
    """
    x = code.add(code.read(keys), code.splat(code.mul(arc, _INT(0x9E3779B1))))
    x = code.xor(x, code.lshr(x, code.splat(_INT(16))))
    x = code.mul(x, code.splat(_INT(0x7FEB352D)))
    x = code.xor(x, code.lshr(x, code.splat(_INT(15))))
    x = code.xor(x, code.read(keys, _INT(LANES)))
    x = code.mul(x, code.splat(_INT(0x846CA68B)))
    x = code.lshr(x, code.splat(_INT(1)))
    return code.bitcast(code.icmp_unsigned("<", x, code.splat(threshold)), _MASK)


@_operation(void, Array, int64, float32)
def add_where(code: _Code, values: Value, mask: Value, amount: Value) -> None:
    """values[mask] += amount, for float32."""
    code.update(values, _START, code.fadd, code.only(mask, code.splat(amount)))


@_operation(void, Array, int64, int32)
def count_where(code: _Code, values: Value, mask: Value, amount: Value) -> None:
    """The same for int32."""
    code.update(values, _START, code.add, code.only(mask, code.splat(amount)))


@_operation(void, Array, int64, int64, Array, float32)
def thin_where(code: _Code, values: Value, offset: Value, mask: Value, shares: Value, chance: Value) -> None:
    """values[offset:][mask] *= 1 - shares[mask] * chance, for float32."""
    taken = code.only(mask, code.fmul(code.read(shares), code.splat(chance)))
    code.update(values, offset, code.fmul, code.fsub(code.splat(ir.FloatType()(1)), taken))


@_operation(void, Array, int64, int64, Array, float32)
def take_where(code: _Code, values: Value, offset: Value, mask: Value, shares: Value, chance: Value) -> None:
    """values[offset:][mask] -= shares[mask] * chance, for float32."""
    taken = code.only(mask, code.fmul(code.read(shares), code.splat(chance)))
    code.update(values, offset, code.fsub, taken)


@_operation(float32, Array, int64)
def sum_where(code: _Code, values: Value, mask: Value) -> Value:
    """values[mask].sum(), for float32. The order is fixed, so that it is the same on every processor."""
    vector = code.only(mask, code.read(values))
    while (half := vector.type.count // 2) > 0:
        picks = (ir.VectorType(_INT, half)(list(range(start, start + half))) for start in (0, half))
        vector = code.fadd(*(code.shuffle_vector(vector, vector, pick) for pick in picks))
    return code.extract_element(vector, _START)


@_operation(int64, Array, int32)
def at_least(code: _Code, counts: Value, bound: Value) -> Value:
    """The mask of counts >= bound, for int32."""
    return code.bitcast(code.icmp_signed(">=", code.read(counts), code.splat(bound)), _MASK)


@_operation(void, Array, int64, float32, Array, int64)
def add_scaled(code: _Code, into: Value, i: Value, factor: Value, source: Value, j: Value) -> None:
    """into[i : i + ROW] += factor * source[j : j + ROW], for float32."""
    code.width = ROW
    code.update(into, i, code.fadd, code.fmul(code.splat(factor), code.read(source, j)))


@_operation(void, Array, int64, Array, int64, float32, float32, Array)
def add_surplus(
    code: _Code, into: Value, i: Value, slopes: Value, j: Value, rise: Value, fall: Value, costs: Value
) -> None:
    """into[i : i + ROW] += max(s * rise, s * fall, costs) - costs, with s = slopes[j : j + ROW]."""
    code.width = ROW
    slope = code.read(slopes, j)
    cost = code.read(costs)
    gain = code.larger(code.fmul(slope, code.splat(rise)), code.fmul(slope, code.splat(fall)))
    code.update(into, i, code.fadd, code.fsub(code.larger(gain, cost), cost))


@_operation(int64, int64)
def first_lane(code: _Code, mask: Value) -> Value:
    """The lowest lane of a mask that is not empty."""
    return code.cttz(mask, cgutils.true_bit)


@_operation(int64, int64)
def count_lanes(code: _Code, mask: Value) -> Value:
    """The number of bits set in a mask."""
    return code.ctpop(mask)
