"""Streams XML. A document with a DOCTYPE is refused, so no entity is ever declared, expanded or fetched."""

from collections.abc import Container, Iterator
from xml.parsers import expat

from cerna.ledger.formats.trade.sources import MAX_DEPTH, MAX_WHOLE_BYTES, SEND_AGAIN, Source

MAX_RECORD_ELEMENTS = 500_000
MAX_TAG_BYTES = 1024 * 1024
MAX_NAMES = 10_000  # the parser remembers every distinct name


class Node:
    """An element. Names have no prefix, since makers differ in prefixes and in namespace versions."""

    __slots__ = ("attributes", "children", "line", "name", "pieces")

    def __init__(self, name: str, attributes: dict[str, str], line: int) -> None:
        self.name, self.attributes, self.line = name, attributes, line
        self.children: list[Node] = []
        self.pieces: list[str] = []

    @property
    def text(self) -> str:
        return "".join(self.pieces).strip()

    @property
    def place(self) -> str:
        return f"line {self.line}"

    def attribute(self, name: str) -> str:
        return next((value.strip() for key, value in self.attributes.items() if key.rpartition(":")[2] == name), "")

    def all(self, name: str) -> Iterator["Node"]:
        """The outermost elements of that name below this one."""
        for child in self.children:
            if child.name == name:
                yield child
            elif child.children:
                yield from child.all(name)

    def text_of(self, name: str) -> str:
        """The text of the first element of that name, a child before any deeper one."""
        child = next((child for child in self.children if child.name == name), None) or next(self.all(name), None)
        return child.text if child else ""


class _Builder:
    def __init__(self, source: Source, wanted: Container[str] | None, parts: Container[str] | None) -> None:
        self.source, self.wanted, self.parts = source, wanted, parts
        self.ready: list[Node] = []
        self.open: list[Node | None] = []  # None for an element that is passed over
        self.kept: list[Node] = []
        self.names: dict[str, str] = {}
        self.record_elements = self.record_letters = self.lines_before = 0
        self.parser = expat.ParserCreate(intern=self.names)
        self.parser.buffer_text = True
        self.parser.StartDoctypeDeclHandler = self.doctype
        self.parser.StartElementHandler = self.start
        self.parser.EndElementHandler = self.end
        self.parser.CharacterDataHandler = self.letters

    @property
    def line(self) -> int:
        return self.parser.CurrentLineNumber + self.lines_before

    def past_limit(self, cause: str) -> Exception:
        return self.source.refusal(cause, SEND_AGAIN, f"line {self.line}", "too_large")

    def doctype(self, *_: object) -> None:
        cause = "it has a DOCTYPE, and entities are never expanded."
        raise self.source.refusal(cause, "Remove the DOCTYPE, or export it again.", f"line {self.line}")

    def start(self, name: str, attributes: dict[str, str]) -> None:
        if ":" in name:
            name = name.rpartition(":")[2]
        node = None
        if len(self.open) >= MAX_DEPTH:
            raise self.past_limit(f"it nests over {MAX_DEPTH} deep.")
        if self.kept:
            if self.parts is None or name in self.parts:
                node = Node(name, attributes, self.line)
                self.kept[-1].children.append(node)
                self.record_elements += 1
                self.record_letters += sum(map(len, attributes.values()))
                if self.record_elements > MAX_RECORD_ELEMENTS:
                    raise self.past_limit(f"one {self.kept[0].name} has over {MAX_RECORD_ELEMENTS:,} elements.")
        elif self.wanted is None or name in self.wanted:
            node = Node(name, attributes, self.line)
            self.record_elements = self.record_letters = 0
        elif not self.open:
            self.ready.append(Node(name, attributes, self.line))
        self.open.append(node)
        if node:
            self.kept.append(node)

    def end(self, _name: str) -> None:
        if node := self.open.pop():
            self.kept.pop()
            if not self.kept:
                self.ready.append(node)

    def letters(self, text: str) -> None:
        if (node := self.open[-1]) and not node.children:
            node.pieces.append(text)
            self.record_letters += len(text)


def records(source: Source, wanted: Container[str] | None, parts: Container[str] | None = None) -> Iterator[Node]:
    """The bare root, then each `wanted` element, holding only its `parts`. With `wanted` None, the whole root."""
    builder, fed_bytes = _Builder(source, wanted, parts), 0
    try:
        for text in source.texts():
            if not fed_bytes:  # editors and mail programs put blank lines before the declaration
                builder.lines_before += text.count("\n", 0, len(text) - len(text.lstrip()))
                text = text.lstrip()
            builder.parser.Parse(text, False)
            fed_bytes += len(text.encode())
            if fed_bytes - builder.parser.CurrentByteIndex > 2 * MAX_TAG_BYTES:  # it may put off a long tag once
                raise builder.past_limit(f"one tag or comment is over {MAX_TAG_BYTES >> 20} MiB.")
            if builder.record_letters > MAX_WHOLE_BYTES:
                raise builder.past_limit(f"one element holds over {MAX_WHOLE_BYTES >> 20} MiB.")
            if len(builder.names) > MAX_NAMES:
                raise builder.past_limit(f"it uses over {MAX_NAMES:,} different names.")
            yield from builder.ready
            builder.ready.clear()
        builder.parser.Parse("", True)
    except expat.ExpatError as error:
        cause = f"the XML is damaged or cut short ({expat.ErrorString(error.code)})."
        raise source.refusal(cause, SEND_AGAIN, f"line {error.lineno + builder.lines_before}") from None
    yield from builder.ready


def whole(source: Source) -> Node:
    source.check_size(MAX_WHOLE_BYTES)
    (root,) = records(source, None)
    return root
