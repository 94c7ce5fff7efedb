"""A thread pool for one chain, inside compiled code.

The chain's own thread posts a task for every block, and all threads claim blocks until none is
left. Numba's `prange` would do this too, but its thread pools are not safe to share between
chains, or across a fork.

The work on a block is reached by its address, not linked in. So it is compiled once for all the
samplers, and another process can compile it while this one compiles a sweep.
"""

from typing import Any

from numba import typeof, types
from numba.core import cgutils

from ordim.kernels.chain.blocks import work_on_block
from ordim.kernels.chain.state import State
from ordim.kernels.jit import kernel, step
from ordim.kernels.simd.lanes import intrinsic

# Places in `shared_flags`. The three counts only grow, so a slow thread cannot claim a stale block.
_TASK, _POSTED, _CLAIMED, _DONE, STOP, _ADDRESS = range(6)


def connect(state: State) -> State:
    """Tell the state where `work_on_block` is. No sweep can be made before."""
    dispatcher: Any = work_on_block
    arguments = (typeof(state), types.int64, types.int64, types.int64)
    dispatcher.compile(arguments)
    compiled = dispatcher.overloads[arguments]
    address = compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name)
    state.shared_flags[_ADDRESS] = address
    return state


@step
def for_all_blocks(state: State, task: int) -> None:
    flags = state.shared_flags
    if not flags[_ADDRESS]:
        raise RuntimeError("A state needs `connect` before its first sweep.")
    flags[_TASK] = task
    _add(flags, _POSTED, len(state.latent))
    while _read(flags, _DONE) < flags[_POSTED]:
        _take_block(state, 0)


@kernel
def run_worker(state: State, thread: int) -> None:
    """Work on the chain's tasks until flags[STOP] is set."""
    while not _read(state.shared_flags, STOP):
        _take_block(state, thread)


@step
def _take_block(state: State, thread: int) -> None:
    flags = state.shared_flags
    ticket = _read(flags, _CLAIMED)
    if ticket < _read(flags, _POSTED) and _advance(flags, _CLAIMED, ticket):
        _call(flags[_ADDRESS], (state, flags[_TASK], ticket % len(state.latent), thread))
        _add(flags, _DONE, 1)


@intrinsic
def _call(typing: Any, address: Any, arguments: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        kinds = (arguments[0], types.int64, types.int64, types.int64)
        kind = context.call_conv.get_function_type(types.none, kinds)
        function = builder.inttoptr(values[0], kind.as_pointer())
        given = cgutils.unpack_tuple(builder, values[1])  # type: ignore[attr-defined]
        context.call_conv.call_function(builder, function, types.none, kinds, given)

    return types.none(types.int64, arguments), emit


def _place(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    flags = context.make_array(signature.args[0])(context, builder, values[0])
    return cgutils.gep(builder, flags.data, values[1])


@intrinsic
def _read(typing: Any, flags: Any, place: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load_atomic(_place(context, builder, signature, values), "acquire", 8)

    return types.int64(flags, types.intp), emit


@intrinsic
def _add(typing: Any, flags: Any, place: Any, amount: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pointer = _place(context, builder, signature, values)
        return builder.atomic_rmw("add", pointer, values[2], "acq_rel")

    return types.int64(flags, types.intp, types.int64), emit


@intrinsic
def _advance(typing: Any, flags: Any, place: Any, expected: Any) -> Any:
    """Add one if the count is still as expected, and say whether it was."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pointer = _place(context, builder, signature, values)
        following = builder.add(values[2], values[2].type(1))
        outcome = builder.cmpxchg(pointer, values[2], following, "acq_rel", "acquire")
        return builder.extract_value(outcome, 1)

    return types.boolean(flags, types.intp, types.int64), emit
