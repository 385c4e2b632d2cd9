"""XML that anyone may have written."""

import math
from io import BytesIO
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from lattice_opt.errors import InputError, shortened

MAX_MEGABYTES = 16
MOST_ELEMENTS = 200_000


def parse_xml(data: bytes, subject: str = "a cell", most_elements: int = MOST_ELEMENTS) -> Element:
    """The root, with no namespace on any tag: writers disagree on those.

    The prefixes that the root declares stay among its attributes, as in `xmlns:b`.
    """
    root = None
    prefixes = {}
    try:
        for count, (event, item) in enumerate(
            iterparse(BytesIO(data), ("start", "start-ns"), forbid_dtd=True)
        ):
            if count == most_elements:
                raise InputError(f"it has over {most_elements:,} XML elements, far more than {subject} needs")
            if event == "start-ns":
                prefixes[f"xmlns:{item[0]}"] = item[1]
                continue
            item.tag = item.tag.rpartition("}")[2]
            if root is None:
                root = item
                root.attrib.update(prefixes)
    except DefusedXmlException:
        raise InputError("it has a DOCTYPE, which could declare entities and is not allowed") from None
    except InputError:
        raise
    except (ParseError, LookupError, ValueError) as error:
        raise InputError(f"it is not valid XML: {error}") from None
    assert root is not None
    return root


def attribute(element: Element, name: str) -> str | None:
    """In whichever namespace."""
    return next((text.strip() for key, text in element.items() if key.rpartition("}")[2] == name), None)


def number(element: Element, name: str, default: float | None = None) -> float:
    text = attribute(element, name)
    if not text:
        if default is None:
            raise InputError(f"a <{element.tag}> has no {name}")
        return default
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not abs(value) < 1e30:
        hint = " with a decimal point" if "," in text else ""
        raise InputError(f"{name}={shortened(text)} of a <{element.tag}> is not a number{hint}")
    return value


def position(element: Element) -> list[float]:
    return [number(element, axis) for axis in "xyz"]
