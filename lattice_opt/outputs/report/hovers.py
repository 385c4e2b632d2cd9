"""What a chart says of the point under the pointer: each coordinate with its axis's name and unit."""

import re
from typing import Any


def with_units(trace: dict[str, Any], layout: dict[str, Any]) -> dict[str, Any]:
    """The trace, with a template in place of the bare numbers that its `hoverinfo` asks for.

    >>> layout = {"yaxis": {"title": {"text": "load (kN)"}}}
    >>> with_units({"hoverinfo": "y"}, layout)["hovertemplate"]
    'load: %{y:.4~g} kN<extra></extra>'
    """
    parts = trace.get("hoverinfo", "").split("+")
    if parts == ["text"] and "meta" in trace:  # A named point on a design's curve.
        parts += ["x", "y"]
    coordinates = [_coordinate(trace, layout, axis) for axis in "xy" if axis in parts]
    if not coordinates:
        return trace
    headings = {"name": "<b>%{fullData.name}</b>", "text": "<b>%{hovertext}</b>"}
    lines = [heading for part, heading in headings.items() if part in parts] + coordinates
    return trace | {"hovertemplate": "<br>".join(lines) + "<extra></extra>"}


def followed_by(figure: str, unit: str) -> str:
    """
    >>> followed_by("5", "%"), followed_by("5", "N"), followed_by("5", "")
    ('5%', '5 N', '5')
    """
    return figure + unit if unit.startswith("%") else f"{figure} {unit}".rstrip()


def literal(text: str) -> str:
    """Text for a template, where plotly would fill in whatever follows a percent sign in braces."""
    return text.replace("%{", "%&#123;")


def _coordinate(trace: dict[str, Any], layout: dict[str, Any], axis: str) -> str:
    number = trace.get(f"{axis}axis", axis)[1:]
    title = literal(layout.get(f"{axis}axis{number}", {}).get("title", {}).get("text", axis))
    # An axis's title ends with its unit in brackets, if it has one.
    named = re.fullmatch(r"(.*?) \((.*)\)", title)
    name, unit = named.groups() if named else (title, "")
    return f"{name}: " + followed_by(f"%{{{axis}:.4~g}}", unit)
