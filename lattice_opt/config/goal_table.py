"""The `[goal]` and `[measured]` tables, read into a goal."""

from collections.abc import Iterable, Iterator, Mapping

from lattice_opt.analyses.compression.target import TARGET_EXAMPLE
from lattice_opt.analyses.registry import ANALYSES, COMPUTED
from lattice_opt.analyses.setup import Setup
from lattice_opt.config.tables import FileTables, GoalTable, LimitsTable
from lattice_opt.domain.cases import DROP_EXAMPLE, FORCES_EXAMPLE
from lattice_opt.domain.columns import OWN_COLUMNS
from lattice_opt.domain.conditions import Conditions
from lattice_opt.domain.goal import Goal, Objective, Requirement
from lattice_opt.domain.hints import FACTOR_ADVICE, quantity_hint
from lattice_opt.domain.numerals import split_number
from lattice_opt.domain.quantities import Quantity, name_key
from lattice_opt.domain.units import parse_quantity, si_unit
from lattice_opt.errors import InputError, shortened, suggest

_EXAMPLES = {"force_limit": '"900 N"', "target": TARGET_EXAMPLE}
_CASES = {
    "drop": f"a drop. Add [cases.fall], with {DROP_EXAMPLE}",
    "loads": f"a case with forces. Add [cases.service], with supports and {FORCES_EXAMPLE}",
}


def _spellings(computed: Quantity) -> set[str]:
    return {
        name_key(name) for name in (computed.name, computed.column, computed.key, computed.lower_bound_flag)
    }


def _computed(setup: Setup) -> list[Quantity]:
    return [each for analysis in ANALYSES.values() for each in setup.quantities_of(analysis)]


def hidden_by(measured: Iterable[Quantity], setup: Setup) -> list[Quantity]:
    """The computed quantities whose names or columns the measured ones have taken."""
    names = {name_key(name) for each in measured for name in (each.name, each.column)}
    return [each for each in _computed(setup) if names & _spellings(each)]


def read_quantities(
    tables: FileTables, conditions: Conditions, *, has_flat_ends: bool
) -> dict[str, Quantity]:
    """The computed quantities that the material and the shape allow, then the measured ones."""
    measured = {}
    taken = set(map(name_key, OWN_COLUMNS))
    taken.update(*(_spellings(each) for each in COMPUTED.values() if each.reserved))
    for name, unit in tables.measured.items():
        try:
            if not name_key(name) or not name.isprintable() or len(name) > 60 or set(name) & set("()[]"):
                raise InputError("a name needs letters or digits, no brackets, and at most 60 characters")
            quantity = Quantity(name, name.replace("_", " "), si_unit(unit), lab_unit=unit.strip())
            if taken & (keys := {name_key(name), name_key(quantity.column)}):
                raise InputError(f"this name is taken; call it something like 'measured_{name}'")
        except InputError as error:
            raise InputError(f"measured.{name}: {error}") from None
        taken |= keys
        measured[name] = quantity
    setup = tables.setup
    hidden = hidden_by(measured.values(), setup)
    analyses = (each for each in ANALYSES.values() if setup.cases_of(each) or not each.case_kind)
    return {
        each.name: each
        for analysis in analyses
        for each in setup.quantities_of(analysis)
        if each.is_given_by(conditions) and setup.defines(analysis, each) and each not in hidden
        if has_flat_ends or not each.between_platens
    } | measured


def read_goal(table: GoalTable, quantities: Mapping[str, Quantity], setup: Setup) -> Goal:
    by_key = {name_key(name): quantity for name, quantity in quantities.items() if not quantity.words}

    def find(name: str, key: str) -> Quantity:
        if name_key(name) in by_key:
            return by_key[name_key(name)]
        for computed in _computed(setup):
            if name_key(computed.name) != name_key(name):
                continue
            if computed.words:
                needs = "" if computed.name in quantities else f", and needs material.{computed.needs}"
                words = " or ".join(computed.words)
                raise InputError(
                    f"goal.{key}: {name} is a word ({words}){needs}; a goal can name only a number"
                )
            if computed in hidden_by((each for each in quantities.values() if each.measured), setup):
                raise InputError(
                    f"goal.{key}: {name} is hidden by a quantity under [measured]; name that one"
                )
            for analysis in ANALYSES.values():
                if analysis.gives_any([computed]) and not setup.defines(analysis, computed):
                    raise InputError(
                        f"goal.{key}: {name} needs {computed.setting} under [{analysis.table}], as in "
                        f"{computed.setting} = {_EXAMPLES[computed.setting]}"
                    )
                if analysis.gives_any([computed]) and analysis.case_kind and not setup.cases_of(analysis):
                    instead = f". Between platens, {FACTOR_ADVICE}" * (computed.name == "safety_factor")
                    raise InputError(
                        f"goal.{key}: {name} needs {_CASES[analysis.case_kind]} or the like{instead}"
                    )
            if computed.between_platens and "pc" not in quantities:
                raise InputError(
                    f"goal.{key}: {name} is found between flat platens, and the shape has no flat ends in z. "
                    "Load it with a case of supports and forces"
                )
            raise InputError(
                f'goal.{key}: {name} needs material.{computed.needs}, or a preset, as in name = "PA12"'
            )
        case, _, bare_name = name.rpartition(".")
        if bare_name in COMPUTED and case in setup.cases:
            if any(each.case_kind and each.gives_any([COMPUTED[bare_name]]) for each in ANALYSES.values()):
                raise InputError(f"goal.{key}: the case {case} is of another kind, and gives no {bare_name}")
            raise InputError(f"goal.{key}: {bare_name} does not come from a case, so write it by itself")
        if bare_name in COMPUTED:
            cases = suggest(case, setup.cases) if setup.cases else "the file has no [cases]"
            raise InputError(f"goal.{key}: no case is named {shortened(case)}; {cases}")
        known = [name for name, each in (COMPUTED | dict(quantities)).items() if not each.words]
        raise InputError(f"goal.{key}: no quantity is named {shortened(name)}; {quantity_hint(name, known)}")

    objectives = (
        *(Objective(find(name, "minimize"), "min") for name in table.minimize),
        *(Objective(find(name, "maximize"), "max") for name in table.maximize),
    )
    names = [objective.quantity.name for objective in objectives]
    if not names:
        raise InputError('goal: name a quantity to minimize or maximize, as in minimize = ["pc"]')
    if len(set(names)) < len(names):
        raise InputError(f"goal: {max(names, key=names.count)} is an objective twice")
    requirements = [
        requirement
        for name, limits in table.require.items()
        for requirement in _requirements(find(name, "require"), limits)
    ]
    # A bare name comes first, since its requirement covers every case.
    for quantity in sorted(Goal(objectives, tuple(requirements)).quantities, key=lambda each: each.case):
        if quantity.valid_up_to:
            implied = Requirement(find(quantity.valid_up_to, "require"), "max", 1.0)
            if not any(need.implies(implied) for need in requirements):
                requirements.append(implied)
    return Goal(objectives, tuple(sorted(requirements, key=lambda item: (item.quantity.name, item.side))))


def _requirements(quantity: Quantity, table: LimitsTable) -> Iterator[Requirement]:
    try:
        given = {side: getattr(table, side) for side in ("min", "max") if getattr(table, side) is not None}
        # For a quantity measured in %, a bare 5 could mean 5% or 500%.
        if quantity.lab_unit and not all(split_number(str(text))[1] for text in given.values()):
            raise InputError(f'write the limit with its unit, as in "5 {quantity.lab_unit}"')
        limits = {side: parse_quantity(text, quantity.unit) for side, text in given.items()}
        if not limits:
            raise InputError("give a min, a max or both")
        if len(limits) == 2 and limits["min"] >= limits["max"]:
            raise InputError("min must be below max")
    except InputError as error:
        raise InputError(f"goal.require.{quantity.name}: {error}") from None
    return (Requirement(quantity, side, limit) for side, limit in limits.items())
