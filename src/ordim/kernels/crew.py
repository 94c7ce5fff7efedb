"""Several threads on one chain, inside compiled code.

The chain's own thread posts a task for every block, and all threads claim blocks until none is
left. Numba's `prange` would do this too, but its thread pools are not safe to share between
chains, or across a fork.
"""

from typing import Any

from numba import types
from numba.core import cgutils

from ordim.kernels.blocks import work_on_block
from ordim.kernels.jit import kernel, step
from ordim.kernels.lanes import intrinsic
from ordim.kernels.state import State

# Places on the board. The three counts only grow, so a slow thread cannot claim a stale block.
_TASK, _POSTED, _CLAIMED, _DONE, DISMISSED = range(5)


@step
def for_all_blocks(state: State, task: int) -> None:
    board = state.board
    board[_TASK] = task
    _add(board, _POSTED, len(state.latent))
    while _read(board, _DONE) < board[_POSTED]:
        _take_block(state, 0)


@kernel
def assist(state: State, thread: int) -> None:
    """Work on the chain's tasks until board[DISMISSED] is set."""
    while not _read(state.board, DISMISSED):
        _take_block(state, thread)


@step
def _take_block(state: State, thread: int) -> None:
    board = state.board
    ticket = _read(board, _CLAIMED)
    if ticket < _read(board, _POSTED) and _advance(board, _CLAIMED, ticket):
        work_on_block(state, board[_TASK], ticket % len(state.latent), thread)
        _add(board, _DONE, 1)


def _place(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    board = context.make_array(signature.args[0])(context, builder, values[0])
    return cgutils.gep(builder, board.data, values[1])


@intrinsic
def _read(typing: Any, board: Any, place: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load_atomic(_place(context, builder, signature, values), "acquire", 8)

    return types.int64(board, types.intp), emit


@intrinsic
def _add(typing: Any, board: Any, place: Any, amount: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pointer = _place(context, builder, signature, values)
        return builder.atomic_rmw("add", pointer, values[2], "acq_rel")

    return types.int64(board, types.intp, types.int64), emit


@intrinsic
def _advance(typing: Any, board: Any, place: Any, expected: Any) -> Any:
    """Add one if the count is still as expected, and say whether it was."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pointer = _place(context, builder, signature, values)
        following = builder.add(values[2], values[2].type(1))
        outcome = builder.cmpxchg(pointer, values[2], following, "acq_rel", "acquire")
        return builder.extract_value(outcome, 1)

    return types.boolean(board, types.intp, types.int64), emit
