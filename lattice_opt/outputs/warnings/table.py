"""A table of sentences, by the kind of warning."""

from collections.abc import Callable
from typing import TypeVar

_Sentence = TypeVar("_Sentence", bound=Callable[..., str])


class Sentences(dict[str, Callable[..., str]]):
    def add(self, sentence: _Sentence) -> _Sentence:
        """The function's name is the kind, and its parameters are the warning's figures."""
        self[sentence.__name__] = sentence
        return sentence
