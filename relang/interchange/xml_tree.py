"""XML as a tree whose elements know their place. Entities are never expanded."""

from __future__ import annotations

from dataclasses import dataclass, field
from xml.parsers import expat

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser, ParseError

from relang.diagnostics import RelangError, Source, Span, error
from relang.encoding import decode

MOST_BYTES = 64 * 2**20
DEEPEST = 150


@dataclass(eq=False, slots=True)
class Element:
    tag: str
    attributes: dict[str, str]
    span: Span
    children: list[Element] = field(default_factory=list)
    text: list[str] = field(default_factory=list)

    def fault(self, message: str, hint: str | None = None) -> RelangError:
        return error(message, self.span, hint)

    def need(self, attribute: str) -> str:
        if value := self.attributes.get(attribute, "").strip():
            return value
        raise self.fault(f"<{self.tag}> needs the attribute `{attribute}`")


class _Builder:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.open = [Element("", {}, Span(source, 0, 0))]
        self.reader = DefusedXMLParser(target=self)

    def span(self, line: int, column: int, length: int) -> Span:
        starts = self.source.line_starts
        start = min(starts[min(line, len(starts)) - 1] + column, len(self.source.text))
        return Span(self.source, start, start + length)

    def here(self, length: int) -> Span:
        parser = self.reader.parser
        return self.span(parser.CurrentLineNumber, parser.CurrentColumnNumber, length)

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition("}")[2]
        element = Element(tag, attributes, self.here(len(tag) + 1))
        if len(self.open) > DEEPEST:
            raise element.fault(f"elements are nested more than {DEEPEST} deep")
        self.open[-1].children.append(element)
        self.open.append(element)

    def end(self, _tag: str) -> None:
        self.open.pop()

    def data(self, text: str) -> None:
        self.open[-1].text.append(text)


def read_xml(data: bytes, name: str) -> Element:
    if len(data) > MOST_BYTES:
        raise error(f"{name} is larger than the {MOST_BYTES // 2**20} MiB that a tree may have")
    builder = _Builder(Source(name, decode(data)))
    try:
        builder.reader.feed(builder.source.text)
        builder.reader.close()
    except DefusedXmlException:
        raise error(
            "XML entities are not expanded", builder.here(1), "write out what the entity stands for"
        ) from None
    except ParseError as fault:
        message = f"this is not well-formed XML: {expat.ErrorString(fault.code)}"
        line, column = fault.position
        raise error(message, builder.span(line, column, 1)) from None
    return builder.open[0].children[0]
