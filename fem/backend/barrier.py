"""A barrier for threads in compiled loops, which meet far too often to go through Python."""

import ctypes
import sys
from typing import Any

from llvmlite.binding import add_symbol  # type: ignore[import-untyped, unused-ignore]
from numba import types
from numba.extending import intrinsic

from fem.backend.arrays import Integers
from fem.backend.compiled import compiled

ABANDONED = 2**62
"""Once `arrivals` is set to this, no thread waits any more."""
_SPINS = 2000

if sys.platform == "win32":
    _give_way = ctypes.windll.kernel32.SwitchToThread
else:
    _give_way = ctypes.CDLL(None).sched_yield
add_symbol("lattice_opt_yield", ctypes.cast(_give_way, ctypes.c_void_p).value)
_yield = types.ExternalFunction("lattice_opt_yield", types.int32())


def _atomic(operation: Any) -> Any:
    def typed(_: Any, counter: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            address = context.make_array(signature.args[0])(context, builder, arguments[0]).data
            return operation(builder, address, context.get_constant(types.int64, 1))

        return types.int64(counter), generate

    return intrinsic(typed)


_increment = _atomic(lambda builder, address, one: builder.atomic_rmw("add", address, one, "seq_cst"))
_read = _atomic(lambda builder, address, _: builder.load_atomic(address, "acquire", 8))


@compiled
def meet(arrivals: Integers, threads: int) -> None:
    """Returns once all threads have called it. `arrivals` is one shared number that starts at zero."""
    if threads > 1:
        everyone = (_increment(arrivals) // threads + 1) * threads
        spins = 0
        while _read(arrivals) < everyone < ABANDONED:
            spins += 1
            if spins > _SPINS:
                _yield()
