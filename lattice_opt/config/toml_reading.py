"""TOML text into plain values, in a time that grows only in step with its length."""

import re
import tomllib

from lattice_opt.errors import InputError, shortened

EMBEDDED_SHAPE = "embedded_shape"
"""The table in which a campaign's text keeps the triangles of its shape."""
# A design file needs a few levels. The parser's time grows as the square of a key's parts.
_DEEPEST = 8
_MOST_ENTRIES = 10_000
_LONGEST_DESIGN_CODE = 50_000
_LONGEST_WORD = 1000
# A string that is never closed still matches, so that no text is scanned twice.
_TOKEN = re.compile(
    r'''"""(?:[^"\\]|\\.|"(?!""))*+"{0,5}|"(?:[^"\\\n]|\\.)*+"?'''
    r"""|'''(?:[^']|'(?!''))*+'{0,5}|'[^'\n]*+'?"""
    r"|#[^\n]*+|(?P<word>[\w-]++)|(?P<mark>[.\[\]{}=,\n])",
    re.S,
)


def parse_toml(text: str) -> dict[str, object]:
    plain = text.replace("\N{NO-BREAK SPACE}", " ")  # As pasted from a web page.
    _check_depth(plain)
    try:
        tables = tomllib.loads(plain)
    except ValueError as error:
        message = f"this is not valid TOML: {error}"
        if place := re.search(r"at line (\d+), column \d+\)$", message):
            line = text.split("\n")[int(place[1]) - 1].strip()
            needs_quotes = re.search(r"[“”„‘’]|=\s*[\d.,]+\s*[^\d\s.,#}\]]|=\s*\d+,\d", line[:_LONGEST_WORD])
            hint = '; put a value with a unit or a comma in straight quotes, as in "0,4 um"'
            message += f": {shortened(line)}{hint if needs_quotes else ''}"
        raise InputError(message) from None
    _check_size({name: table for name, table in tables.items() if name != EMBEDDED_SHAPE}, "")
    return tables


def _check_size(value: object, key: str) -> None:
    """Reading a unit, or finding a name that is given twice, is slow for what no design needs."""
    longest = _LONGEST_DESIGN_CODE if key == "goal.reference" else _LONGEST_WORD
    if isinstance(value, str) and len(value) > longest:
        raise InputError(f"{shortened(key)} is longer than {longest:,} characters")
    if isinstance(value, list | dict) and len(value) > _MOST_ENTRIES:
        name = shortened(key) if key else "the file"
        raise InputError(f"{name} has {len(value):,} entries, and the limit is {_MOST_ENTRIES:,}")
    if isinstance(value, list):
        for item in value:
            _check_size(item, key)
    elif isinstance(value, dict):
        for name, item in value.items():
            if len(name) > _LONGEST_WORD:
                raise InputError(f"the key {shortened(name)} is longer than {_LONGEST_WORD:,} characters")
            _check_size(item, f"{key}.{name}" if key else name)


def _check_depth(text: str) -> None:
    dots = depth = long_keys = 0
    for token in _TOKEN.finditer(text):
        if mark := token["mark"]:
            dots = dots + 1 if mark == "." else 0
            long_keys += dots == 3
            depth = max(depth + (mark in "[{") - (mark in "]}"), 0)
        if dots >= _DEEPEST:
            fault = f"a key has more than {_DEEPEST} dotted parts"
        elif long_keys > _MOST_ENTRIES:
            fault = f"more than {_MOST_ENTRIES:,} keys have four or more dotted parts"
        elif depth > _DEEPEST:
            fault = f"its lists or tables are nested too deeply, past {_DEEPEST} levels"
        elif len(token["word"] or "") > _LONGEST_WORD:
            fault = f"a key or a number is longer than {_LONGEST_WORD:,} characters"
        else:
            continue
        line = text.count("\n", 0, token.start()) + 1
        raise InputError(f"line {line}: {fault}")
