"""What to say of an unknown name. The nearest spelling misleads where the name is about strength."""

import re
from collections.abc import Collection

from lattice_opt.domain.quantities import name_key
from lattice_opt.errors import nearest, suggest

_MISSPELT = 0.85
_MARGIN = "safety|margin|^fos$|^sf$"
_STRENGTH = "stress|strength|mises|yield|tensile|ultimate|^uts$"
_REQUIRE = 'require = { failure_load = { min = "800 N" } } under [goal]'
FACTOR_ADVICE = f"put a safety factor into the required load: for 400 N and a factor of 2, write {_REQUIRE}"

_FOR_QUANTITIES = {
    "accel|decel|^(peak|max)?g(s|max|force|level)?$": "did you mean 'peak_acceleration', that of a drop?",
    _MARGIN: FACTOR_ADVICE,
    "(buckl|crit|euler).*(load|force)": "did you mean 'pc', the buckling load?",
    f"{_STRENGTH}|load|force|fail|capacity": (
        "for strength, use failure_load, the load that the part bears: give yield_stress under [material], "
        f"and write {_REQUIRE}"
    ),
    "(max|peak|allow|limit|break|fracture).*strain|elongation": (
        "a strut's strain is no quantity; give the stress at that strain as yield_stress under [material], "
        f"and write {_REQUIRE}"
    ),
    "weight": "did you mean 'mass'?",
}
_FOR_KEYS = {
    _MARGIN: FACTOR_ADVICE,
    "tensile(strength|stress)|ultimate|^uts$": (
        "a tensile strength is no yield stress; give the stress at yield as material.yield_stress"
    ),
    "modulus": "the modulus is material.youngs_modulus",
    _STRENGTH: "the stress that a strut may bear is material.yield_stress, which gives the failure_load",
    "load$|force|^weight$": f"the load to bear is a requirement: write {_REQUIRE}",
}


def quantity_hint(name: str, choices: Collection[str]) -> str:
    return _hint(name, choices, _FOR_QUANTITIES)


def key_hint(name: str, choices: Collection[str]) -> str:
    return _hint(name, choices, _FOR_KEYS)


def _hint(name: str, choices: Collection[str], advice: dict[str, str]) -> str:
    if not nearest(name, choices, _MISSPELT):
        for pattern, text in advice.items():
            if re.search(pattern, name_key(name)):
                return text
    return suggest(name, choices)
