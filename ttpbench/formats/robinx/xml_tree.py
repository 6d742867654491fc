"""Safe parsing and plain building of XML."""

import math
import re
from xml.etree.ElementTree import Element, ParseError, SubElement, indent, tostring

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from ttpbench.model import InputError

MOST_ELEMENTS = 30_000  # 64 teams need about 4,500
# After any byte-order mark. A table may begin with a name in angle brackets too.
_XML = re.compile(rb"(?s)[\s\xbb-\xff]*<(\?xml|!|Instance|Solution|.*(</\w+|/)>\s*$)")


def parse_xml(content: bytes) -> Element | None:
    """Parse XML, in the encoding that it declares. Anything else gives None."""
    ends = (content[:1000] + content[-100:]).replace(b"\0", b"")  # UTF-16 has these between
    if not _XML.match(ends):
        return None
    if content.count(b"<") > MOST_ELEMENTS or content.count(b"=") > 5 * MOST_ELEMENTS:
        raise InputError("the XML has far more elements than the largest league needs")
    try:
        return fromstring(content.lstrip().rstrip(b"\x1a"), forbid_dtd=True)
    except DefusedXmlException:
        raise InputError("XML with a DOCTYPE or entities is not accepted") from None
    except (ParseError, ValueError, LookupError) as error:
        raise InputError(f"the XML is damaged or cut off: {error}") from None


def text_of(parent: Element, path: str) -> str:
    return (parent.findtext(path) or "").strip()


def number_in(element: Element, attribute: str) -> float:
    value = element.get(attribute)
    try:
        number = float(value or "")
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise InputError(f"<{element.tag}> needs a number for {attribute}, not {value!r}")
    return number


def whole_number_in(element: Element, attribute: str) -> int:
    number = number_in(element, attribute)
    if not number.is_integer():
        raise InputError(f"<{element.tag}> needs a whole number for {attribute}, not {number}")
    return int(number)


def add(parent: Element, tag: str, text: object = None, /, **attributes: object) -> Element:
    child = SubElement(parent, tag, {key: str(value) for key, value in attributes.items()})
    child.text = None if text is None else str(text)
    return child


def serialise(root: Element) -> str:
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, encoding="unicode")}\n'
