"""How results display themselves in a notebook."""

from base64 import b64encode
from collections.abc import Iterable
from dataclasses import dataclass, field
from html import escape
from typing import Any

from lattice_opt.domain.caution import Caution
from lattice_opt.outputs.warnings import warning_texts

_TEXT = '<pre style="white-space: pre-wrap; line-height: 1.35">{}</pre>'
_WARNING = '<p style="border-left: 3px solid #d55e00; padding-left: 8px">Warning: {}</p>'


@dataclass(frozen=True)
class Displayed:
    """A result that shows the words that the command line prints, with their warnings."""

    cautions: tuple[Caution, ...] = field(default=(), kw_only=True, repr=False)
    warnings: tuple[str, ...] = field(init=False, compare=False)
    """The cautions as text, for whoever asked for this result."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "warnings", warning_texts(self.cautions))

    def _repr_html_(self) -> str:
        return text_html(str(self), self.warnings) + self._picture_html()

    def _picture_html(self) -> str:
        return ""


class Files(list[Any]):
    """The summaries of the files that were written."""

    def _repr_html_(self) -> str:
        return "".join(each._repr_html_() for each in self)


def text_html(text: str, warnings: Iterable[str] = ()) -> str:
    # A notebook would set whatever stands between two dollar signs as mathematics.
    parts = _TEXT.format(escape(text)), *(_WARNING.format(escape(each)) for each in warnings)
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def folded_html(heading: str, warnings: Iterable[str]) -> str:
    """Warnings that a click on the heading opens."""
    return f"<details><summary>{escape(heading)}</summary>{text_html('', warnings)}</details>"


def image_html(png: bytes, description: str) -> str:
    source = f"data:image/png;base64,{b64encode(png).decode()}"
    return f'<img src="{source}" alt="{escape(description)}" width="640" style="max-width: 100%">'
