"""XML as a plain tree with line numbers. No DTD or entity is ever loaded or expanded."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.parsers import expat

from motifctl.formats.parsing.limits import MAX_LEVEL, MAX_TAGS
from motifctl.model.syntax import MAX_DEPTH, shown
from motifctl.runtime.errors import InputError

# Expat is lenient about unknown entities once a file names a DTD, and every GINsim file does.
_PROLOG = re.compile(
    r"""\s*+(?:<\?xml\s[^>]*+>)?(?:\s++|<!--.*?-->|<\?[^>]*+>)*+"""
    r"""(?:<!DOCTYPE(?:[^>\["']++|"[^"]*+"|'[^']*+')*+>)?""",
    re.DOTALL,
)


@dataclass(slots=True, eq=False, repr=False)
class Element:
    """One element. Its tag and the keys of its attributes have no namespace prefix."""

    tag: str
    attributes: dict[str, str]
    line: int
    column: int
    children: list["Element"] = field(default_factory=list)
    text: str = ""

    def all(self, *path: str) -> list["Element"]:
        """Return the elements at a path of tags below this one."""
        found = [self]
        for tag in path:
            found = [child for parent in found for child in parent.children if child.tag == tag]
        return found

    def below(self) -> Iterator["Element"]:
        """Yield this element and every element inside it."""
        stack = [self]
        while stack:
            yield (element := stack.pop())
            stack += element.children

    def get(self, key: str) -> str:
        """Return an attribute without its padding, or "" if there is none."""
        return self.attributes.get(key, "").strip()

    def need(self, key: str) -> str:
        """Return an attribute that must be there."""
        if not self.get(key):
            raise self.error(f"<{self.tag}> has no {key}")
        return self.get(key)

    def flag(self, key: str) -> bool:
        """Whether a Boolean attribute is true."""
        return self.get(key).lower() in ("true", "1")

    def level(self, key: str, default: int | None = None) -> int:
        """Return an attribute that is a level."""
        if default is not None and not self.get(key):
            return default
        return self.as_level(self.need(key))

    def as_level(self, text: str) -> int:
        """Return a part of this element that is a level."""
        number = re.fullmatch(r"\+?([0-9]{1,9})(\.0*)?", text.strip())
        if number is None or int(number[1]) > MAX_LEVEL:
            raise self.error(f"a level is a whole number from 0 to {MAX_LEVEL}, not {shown(text)}")
        return int(number[1])

    def error(self, cause: str) -> InputError:
        """Return an error that points at this element."""
        return InputError(cause, line=self.line, column=self.column)


def parse_xml(text: str) -> Element:
    """Return the root element of a document. Cost: linear, with no recursion."""
    if text.count("<") > MAX_TAGS:
        raise InputError(f"the XML has more tags than the limit of {MAX_TAGS:,}")
    parser = expat.ParserCreate()
    parser.buffer_text = True
    top = Element("", {}, 1, 1)
    path = [top]
    texts: list[list[str]] = [[]]

    def refuse(cause: str) -> InputError:
        return InputError(cause, line=parser.CurrentLineNumber)

    def start(tag: str, attributes: dict[str, str]) -> None:
        if len(path) > MAX_DEPTH:
            raise refuse(f"elements nest beyond the limit of {MAX_DEPTH:,}")
        element = Element(
            tag.rpartition(":")[2],
            {key.rpartition(":")[2]: value for key, value in attributes.items()},
            parser.CurrentLineNumber,
            parser.CurrentColumnNumber + 1,
        )
        path[-1].children.append(element)
        path.append(element)
        texts.append([])

    def end(_: str) -> None:
        path.pop().text = "".join(texts.pop()).strip()

    def doctype(*_: object) -> None:
        raise refuse("the DOCTYPE declares entities or defaults, which are never read: remove it")

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = lambda data: texts[-1].append(data)
    parser.StartDoctypeDeclHandler = doctype
    try:
        parser.Parse(_without_prolog(text).encode(errors="replace"), True)
    except expat.ExpatError as error:
        cause = f"this is not well-formed XML: {expat.ErrorString(error.code)}"
        raise InputError(cause, line=error.lineno, column=error.offset + 1) from None
    return top.children[0]


def _without_prolog(text: str) -> str:
    """Blank out all before the root element, keeping positions. The text is decoded already."""
    prolog = _PROLOG.match(text)
    end = prolog.end() if prolog else 0
    return re.sub(r"[^\n]", " ", text[:end]) + text[end:]
