"""Makes a command from the public function of the same name."""

import inspect
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import lattice_opt
from lattice_opt.cli.declarations import Declared, declaration
from lattice_opt.cli.options import NO_FLAGS, LatticeFlags, flag_annotation, repeated_annotation

_MANY = inspect.Parameter.VAR_POSITIONAL
_FLAG = inspect.Parameter.KEYWORD_ONLY
_OPTIONS = inspect.Parameter.VAR_KEYWORD


@dataclass(frozen=True)
class Call:
    """A call of a public function that is yet to be made."""

    function: Callable[..., Any]
    values: tuple[Any, ...]
    """Those of the positional argument that takes many."""
    arguments: dict[str, Any]
    """The function's other named parameters, with their defaults."""
    options: dict[str, Any]
    """What goes to its `**options`."""

    def result(self) -> Any:
        signature = inspect.signature(self.function)
        many = {each.name: self.values for each in signature.parameters.values() if each.kind is _MANY}
        bound = signature.bind_partial()
        bound.arguments.update(self.arguments | many)
        return self.function(*bound.args, **bound.kwargs, **self.options)


@dataclass(frozen=True)
class Command:
    """A function's positional parameters are the command's arguments, and its keywords are flags."""

    printer: Callable[..., None]
    """Has the function's name, takes a `Call`, and prints its result. Its keywords are further flags."""
    as_flags: tuple[str, ...] = ()
    """Positional parameters that are flags in the shell."""
    many: str = ""
    """The positional parameter of which the shell takes any number."""
    repeated: tuple[str, ...] = ()
    """Flags that may be given several times. The function gets a tuple."""
    renamed: Mapping[str, str] = field(default_factory=dict)
    """The shell's names, by the function's."""
    python_only: tuple[str, ...] = ()
    borrowed: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """Parameters of other functions that its `**options` takes too, by those functions' names."""

    def for_cyclopts(self) -> Callable[..., None]:
        """A function with the signature and the help that the shell sees."""
        declared = declaration(self.printer.__name__)
        _, *own_flags = inspect.signature(self.printer).parameters.values()
        own_names = {flag.name for flag in own_flags}
        left_out = {"progress", *self.python_only, *own_names}
        derived = [each for each in declared.parameters.values() if each.name not in left_out]
        parameters = [*map(self._parameter, [*derived, *self._borrowed()]), *own_flags]
        signature = inspect.Signature(sorted(parameters, key=lambda parameter: parameter.kind))

        def command(*positional: Any, **flags: Any) -> None:
            own = {name: flags.pop(name) for name in own_names & flags.keys()}
            self.printer(self._call(signature.bind(*positional, **flags)), **own)

        vars(command)["__signature__"] = signature
        command.__annotations__ = {each.name: each.annotation for each in parameters}
        command.__name__ = self.printer.__name__
        command.__doc__ = declared.description
        return command

    def _borrowed(self) -> Iterator[Declared]:
        for function, names in self.borrowed.items():
            lent = declaration(function).parameters
            for name in names:
                text = lent[name].help
                yield replace(lent[name], help=f"For {function}: {text[0].lower()}{text[1:]}")

    def _parameter(self, declared: Declared) -> inspect.Parameter:
        name = self.renamed.get(declared.name, declared.name)
        if declared.kind is _OPTIONS:
            return inspect.Parameter(name, _FLAG, annotation=LatticeFlags, default=NO_FLAGS)
        kind = declared.kind
        if declared.name in self.as_flags:
            kind = _FLAG
        if declared.name == self.many:
            kind = _MANY
        annotation = flag_annotation(name, declared.shell_type, declared.help, declared.default)
        if declared.name in self.repeated:
            annotation = repeated_annotation(declared.shell_type, declared.help)
        # Only what the user gives is passed on, so the function's own defaults hold.
        default = inspect.Parameter.empty if declared.default is None else None
        return inspect.Parameter(name, kind, annotation=annotation, default=default)

    def _call(self, given: inspect.BoundArguments) -> Call:
        function = getattr(lattice_opt, self.printer.__name__)
        unused = {name: value for name, value in given.arguments.items() if value is not None}
        values = ()
        arguments = {}
        options = {}
        for name, parameter in inspect.signature(function).parameters.items():
            shell_name = self.renamed.get(name, name)
            if parameter.kind is _OPTIONS:
                options = unused.pop(shell_name, NO_FLAGS).keywords()
            elif parameter.kind is _MANY or name == self.many:
                values = unused.pop(shell_name, ())
            elif name == "progress":
                arguments[name] = True
            else:
                arguments[name] = unused.pop(shell_name, parameter.default)
        return Call(function, values, arguments, options | unused)
