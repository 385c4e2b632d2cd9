"""One BLAS thread: more would change the last bits of a result, and are slower on panels this small.

To keep it so, analyses in several Python threads take turns. Processes run them side by side.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from threading import RLock
from typing import Any

# The limit is the whole process's, so Python threads take turns: one would otherwise lift it for another.
_TURN = RLock()


@cache
def _controller() -> Any:
    import scipy.linalg  # noqa: F401  The controller sees only libraries that are already loaded.
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


@contextmanager
def one_blas_thread() -> Iterator[None]:
    with _TURN, _controller().limit(limits=1, user_api="blas"):
        yield
