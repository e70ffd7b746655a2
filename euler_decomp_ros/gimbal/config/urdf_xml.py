"""Parse a URDF as leniently as urdfdom does, whose XML reader allows much that XML forbids."""

import re
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from ...solver.checks import shown

MAX_URDF_BYTES = 4 * 2**20

_SKIPPED = re.compile(r"<!--.*?(?:-->|\Z)|<\?.*?(?:\?>|\Z)|<!\[CDATA\[.*?(?:]]>|\Z)", re.DOTALL)
_LONE_AMPERSAND = re.compile(r"&(?!(?:amp|lt|gt|quot|apos|#\d+|#x[\da-fA-F]+);)")
_CONTROL = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ufeff]")
_ATTRIBUTE = re.compile(r"""(\s*)([\w:.-]+)(\s*=\s*)("[^"]*"|'[^']*')""")
_TAG = re.compile(rf"(</?[\w:.-]+)((?:{_ATTRIBUTE.pattern})*)")


def without_comments(text: str) -> str:
    """`text` with no comments, declarations or CDATA. Lines keep their numbers."""
    return _SKIPPED.sub(lambda skipped: "\n" * skipped[0].count("\n"), text)


def parse_robot(text: str) -> Element:
    """The <robot> element. A prefix stays in its name: <xacro:if> becomes `xacro_if`."""
    if len(text) > MAX_URDF_BYTES:
        raise ValueError(f"robot_description: larger than the limit of {MAX_URDF_BYTES} bytes")
    if "<" not in text:
        raise ValueError(f"robot_description: expected the XML of a URDF, got {shown(text)}")
    text = without_comments(_CONTROL.sub(" ", text))
    text = _TAG.sub(_plain_tag, _LONE_AMPERSAND.sub("&amp;", text))
    body, end, _ = text.rpartition("</robot>")
    try:
        robot: Element = fromstring(body + end or text)
    except DefusedXmlException:
        raise ValueError("robot_description: XML entities are not allowed") from None
    except (ParseError, ValueError) as error:
        raise ValueError(f"robot_description: not valid XML: {error}") from None
    if robot.tag != "robot":
        raise ValueError(f"robot_description: expected <robot>, got {shown(robot.tag)}")
    return robot


def _plain_tag(tag: re.Match[str]) -> str:
    """A tag with no namespaces, a space before each attribute, and no < inside one."""
    attributes = (
        (space or " ") + name.replace(":", "_") + equals + value.replace("<", "&lt;")
        for space, name, equals, value in _ATTRIBUTE.findall(tag[2])
        if name != "xmlns"
    )
    return tag[1].replace(":", "_") + "".join(attributes)
