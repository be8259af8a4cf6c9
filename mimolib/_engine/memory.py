"""Moving lanes to and from C-contiguous arrays.

An index is a tuple, whose missing entries are 0, or a plain offset from the start of the array.
Nothing here checks bounds or wraps a negative index, and a load or store touches a value for each
lane.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from .compile import intrinsic
from .lanes import INDEX, LANES, four_lanes, half_lanes, lanes, shuffle


def _address(context: Any, builder: Any, signature: Any, values: Any, first: int = 0) -> Any:
    """The address of ``array[index]``, where the two are the arguments from `first` on."""
    kind, index_kind = signature.args[first : first + 2]
    array, index = values[first : first + 2]
    model = context.data_model_manager[kind]
    if isinstance(index_kind, types.Integer):
        offset = context.cast(builder, index, index_kind, types.intp)
    else:
        shape, offset = model.get(builder, array, "shape"), cgutils.intp_t(0)
        for axis in range(kind.ndim):
            if axis:
                offset = builder.mul(offset, builder.extract_value(shape, axis))
            if axis < len(index_kind):
                value = builder.extract_value(index, axis)
                offset = builder.add(
                    offset, context.cast(builder, value, index_kind[axis], types.intp)
                )
    return builder.gep(model.get(builder, array, "data"), [offset])


def _read(builder: Any, address: Any, kind: Any) -> Any:
    return builder.load(builder.bitcast(address, kind.as_pointer()), align=4)


def _write(builder: Any, address: Any, value: Any) -> None:
    builder.store(value, builder.bitcast(address, value.type.as_pointer()), align=8)


def _loader(kind: Any) -> Any:
    def load(_: Any, array: Any, index: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            address = _address(context, builder, signature, values)
            if array.dtype == types.int32:
                integers = _read(builder, address, ir.VectorType(INDEX, kind.vector.count))
                return builder.sitofp(integers, kind.vector)
            return _read(builder, address, kind.vector)

        return kind(array, index), emit

    return intrinsic(load)


# load(array, index) gives the consecutive values from ``array[index]`` on.
load, load_half, load_four = _loader(lanes), _loader(half_lanes), _loader(four_lanes)


@intrinsic
def peek(_: Any, array: Any, index: Any) -> Any:
    """``array[index]``, as a plain number."""
    return array.dtype(array, index), lambda *call: call[1].load(_address(*call))


@intrinsic
def store(_: Any, array: Any, index: Any, value: Any) -> Any:
    """The reverse of `load`."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        _write(builder, _address(context, builder, signature, values), values[2])

    return types.void(array, index, value), emit


@intrinsic
def unzip_four(_: Any, array: Any, index: Any, stride: Any, out: Any, at: Any) -> Any:
    """Of four complex numbers `stride` floats apart, put the real parts at ``out[at]`` and the
    imaginary parts `LANES` further on."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        source, pairs = _address(context, builder, signature, values), []
        for _ in range(4):
            pairs.append(_read(builder, source, ir.VectorType(ir.DoubleType(), 2)))
            source = builder.gep(source, [values[2]])
        even, odd = (shuffle(builder, pairs[i], pairs[i + 2], [0, 1, 2, 3]) for i in (0, 1))
        target = _address(context, builder, signature, values, first=3)
        _write(builder, target, shuffle(builder, even, odd, [0, 4, 2, 6]))
        _write(
            builder, builder.gep(target, [INDEX(LANES)]), shuffle(builder, even, odd, [1, 5, 3, 7])
        )

    return types.void(array, index, types.intp, out, types.intp), emit


@intrinsic
def zip_four(_: Any, array: Any, index: Any, stride: Any, parts: Any, at: Any) -> Any:
    """The reverse of `unzip_four`."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        source = _address(context, builder, signature, values, first=3)
        real = _read(builder, source, four_lanes.vector)
        imag = _read(builder, builder.gep(source, [INDEX(LANES)]), four_lanes.vector)
        target = _address(context, builder, signature, values)
        for lane in range(4):
            _write(builder, target, shuffle(builder, real, imag, [lane, lane + 4]))
            target = builder.gep(target, [values[2]])

    return types.void(array, index, types.intp, parts, types.intp), emit


@intrinsic
def prefetch(_: Any, array: Any, index: Any) -> Any:
    """Ask for ``array[index]`` to be brought into the level-2 cache. It is harmless past the end.

    Level 1 can wait for only a few lines at once, so a burst of requests to it stalls the kernel.
    """

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        address = builder.bitcast(_address(context, builder, signature, values), cgutils.voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [address.type, INDEX, INDEX, INDEX])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [address, INDEX(0), INDEX(2), INDEX(1)])  # read, level 2, data

    return types.void(array, index), emit
