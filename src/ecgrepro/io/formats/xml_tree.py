"""The one guarded way from an XML file to its elements."""

import re
from pathlib import Path
from xml.etree.ElementTree import Element

from defusedxml import DefusedXmlException, ElementTree

from ecgrepro.errors import InputError
from ecgrepro.io import limits
from ecgrepro.io.text import decode_export, parse_number


def parse_xml(path: Path) -> Element:
    """The root, with tags freed of their namespaces."""
    limits.check_bytes(path, limits.MAX_XML_BYTES)
    # The declared encoding is often stale after an editor has saved the file.
    text = re.sub(r"^\s*<\?xml.*?\?>", "", decode_export(path.read_bytes()), count=1, flags=re.DOTALL)
    try:
        root: Element = ElementTree.fromstring(text)
    except DefusedXmlException:
        raise InputError("declares XML entities, which are never expanded") from None
    except ElementTree.ParseError as error:
        raise InputError(f"truncated or malformed XML ({error})") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def number_in(parent: Element, tag: str, default: float | None = None) -> float:
    if text := parent.findtext(tag, "").strip():
        return parse_number(text)
    if default is None:
        raise InputError(f"{tag} is missing")
    return default
