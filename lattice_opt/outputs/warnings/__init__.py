"""The sentence for each kind of warning. Only here does a `Caution` become text."""

from collections.abc import Iterable
from importlib import import_module
from pkgutil import iter_modules

from lattice_opt.domain.caution import Caution
from lattice_opt.system.console import warn
from lattice_opt.system.wording import worded

SENTENCES = {
    kind: wording
    for module in iter_modules(__path__)
    for kind, wording in getattr(import_module(f"{__name__}.{module.name}"), "SENTENCES", {}).items()
}


def sentence(caution: Caution) -> str:
    """With the command line's flags, and with neither a capital nor a full stop."""
    return SENTENCES[caution.kind](**caution.figures)


def warning_texts(cautions: Iterable[Caution]) -> tuple[str, ...]:
    """For whoever is calling: with flags for the shell, and with keywords for Python."""
    return tuple(worded(sentence(each)) for each in cautions)


def warn_of(cautions: Iterable[Caution], *, with_design: bool = False) -> None:
    warn(f"{each.design}: " * with_design + sentence(each) for each in cautions)
