"""Word of how far a long job has come, for whoever is listening in this process."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple


class Note(NamedTuple):
    job: str
    """What tells this job from the others that are running."""
    share: float
    text: str


Listener = Callable[[Note], None]

_listeners: list[Listener] = []


def send_note(note: Note) -> None:
    for listener in _listeners.copy():
        listener(note)


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    """It is called in the thread that sends or passes on each note."""
    _listeners.append(listener)
    try:
        yield
    finally:
        _listeners.remove(listener)
