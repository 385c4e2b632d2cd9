"""What a public function says of itself, in the shell's terms.

The function's source is read and not imported, because importing it takes seconds and --help must not.
"""

import ast
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec
from inspect import Parameter
from pathlib import Path
from typing import Any

from docstring_parser import google

from lattice_opt import _MODULES

# The type that the shell reads for a member of an annotation. In a union, the first of these counts.
_SHELL_TYPES: dict[str, type] = {
    **dict.fromkeys(("AnyPath", "Path"), Path),
    **dict.fromkeys(("AnyDesign", "Literal", "str"), str),
    "float": float,
    "int": int,
    "bool": bool,
}


@dataclass(frozen=True)
class Declared:
    """One parameter. Its annotation and its default are source text."""

    name: str
    kind: Any
    annotation: str
    default: str | None
    help: str

    @property
    def shell_type(self) -> type:
        members = {member.partition("[")[0] for member in self.annotation.split(" | ")}
        for name, shell_type in _SHELL_TYPES.items():
            if name in members:
                return shell_type
        raise TypeError(
            f"the shell cannot read `{self.name}: {self.annotation}`. "
            "Let it take text too, or name it under `python_only` in its command's entry"
        )


@dataclass(frozen=True)
class Declaration:
    description: str
    parameters: dict[str, Declared]


def declaration(name: str) -> Declaration:
    function = _functions(f"lattice_opt.api.{_MODULES[name]}")[name]
    docstring = google.parse(ast.get_docstring(function) or "")
    helps = {entry.arg_name.lstrip("*"): entry.description or "" for entry in docstring.params}
    parameters = {
        argument.arg: Declared(
            name=argument.arg,
            kind=kind,
            annotation=ast.unparse(argument.annotation) if argument.annotation else "",
            default=ast.unparse(default) if default else None,
            help=for_shell(helps.get(argument.arg, ""), helps),
        )
        for argument, kind, default in _arguments(function.args)
    }
    paragraphs = (docstring.description or "").split("\n\n")
    return Declaration("\n\n".join(for_shell(each, helps) for each in paragraphs), parameters)


def for_shell(text: str, keywords: Collection[str]) -> str:
    """Keywords become flags, values lose their quotes, and all from "In Python" onwards is left out.

    >>> for_shell('In place of `cell_size`, as in `"4 mm"`. In Python, also a list.', ["cell_size"])
    'In place of --cell-size, as in 4mm.'
    """
    text = " ".join(text.split()).partition("In Python")[0].strip()
    text = re.sub(r'`"([^"`]*)"`', lambda value: value[1].replace(" ", ""), text)
    for keyword in keywords:
        text = text.replace(f"`{keyword}`", f"--{keyword.replace('_', '-')}")
    return text


@cache
def _functions(module: str) -> dict[str, ast.FunctionDef]:
    spec: Any = find_spec(module)
    tree = ast.parse(Path(spec.origin).read_text(encoding="utf-8"))
    return {node.name: node for node in tree.body if isinstance(node, ast.FunctionDef)}


def _arguments(listed: ast.arguments) -> Iterator[tuple[ast.arg, Any, ast.expr | None]]:
    positional = [*listed.posonlyargs, *listed.args]
    required = [None] * (len(positional) - len(listed.defaults))
    for argument, default in zip(positional, [*required, *listed.defaults], strict=True):
        yield argument, Parameter.POSITIONAL_ONLY, default
    if listed.vararg:
        yield listed.vararg, Parameter.VAR_POSITIONAL, None
    for argument, default in zip(listed.kwonlyargs, listed.kw_defaults, strict=True):
        yield argument, Parameter.KEYWORD_ONLY, default
    if listed.kwarg:
        yield listed.kwarg, Parameter.VAR_KEYWORD, None
