"""GraphML and GEXF in one pass, in any version and namespace. No attribute's type is looked at."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NoReturn
from xml.parsers import expat

from sparkcg.errors import InputError
from sparkcg.readers.edges import EdgeList
from sparkcg.readers.options import ReadOptions
from sparkcg.readers.records import Records
from sparkcg.readers.sources.content import Content


@dataclass
class _Element:
    tag: str
    attributes: dict[str, str]
    line: int
    parent: "_Element | None"
    text: list[str] = field(default_factory=list)
    values: list[tuple[str, str]] = field(default_factory=list)  # what its children say of it

    def enclosing(self, *tags: str) -> "_Element | None":
        element = self.parent
        while element and element.tag not in tags:
            element = element.parent
        return element


def read_xml(content: Content, options: ReadOptions) -> EdgeList:
    content.check_can_be_held()
    is_gexf = b"<gexf" in content.head or b":gexf" in content.head[:1000]
    records = Records(content.name, options)
    graphs = 0
    records.defaults = {"weight": 1} if is_gexf else {}  # the format's own
    titles: dict[tuple[str, str], str] = {}  # by the kind of owner and the attribute's id

    def refuse(line: int, problem: str) -> NoReturn:
        format = "GEXF" if is_gexf else "GraphML"
        raise InputError(f"{content.name} cannot be read as {format}, line {line}: {problem}.")

    def need(element: _Element, key: str) -> str:
        return element.attributes.get(key) or refuse(element.line, f"<{element.tag}> has no {key}")

    for element in _elements(content, refuse):
        tag = element.tag
        given = element.attributes
        text = "".join(element.text).strip()
        owner = element.enclosing("node", "edge", "key", "attribute")
        if tag in ("key", "attribute"):
            group = element.parent.attributes.get("class") if element.parent else None
            kind = given.get("for", group or "all")
            key = given.get("id", "")
            title = given.get("attr.name", given.get("title", key))
            for each in ("node", "edge") if kind == "all" else (kind,):
                titles[each, key] = title
            if kind in ("edge", "all") and element.values:
                records.declare_default(title, element.values[0][1])
        elif tag in ("data", "attvalue", "default", "NodeLabel") and owner:
            key = given.get("key", given.get("for", given.get("id", "label")))  # yEd's has none
            if value := given.get("value", text):
                owner.values.append((titles.get((owner.tag, key), key), value))
        elif tag == "node":
            records.add_node(need(element, "id"), given | dict(element.values))
        elif tag == "edge":
            ends = (need(element, "source"), need(element, "target"))
            kind = _kind(element)
            for attributes in _versions(element, str(options.get("weight", "weight"))):
                records.add_edge(*ends, attributes, kind)
        elif tag == "hyperedge":
            refuse(element.line, "it has hyperedges")
        elif tag == "graph" and not owner:
            records.directed = _kind(element) == "directed"
            graphs = graphs + 1
            if graphs > 1:
                refuse(element.line, "it has a second graph. Keep one")
    if not graphs:
        refuse(1, "it has no <graph>")
    return records.edges()


def _kind(element: _Element | None) -> str:
    """An edge's direction is its own, or else its graph's."""
    words = {"true": "directed", "1": "directed", "false": "undirected", "0": "undirected"}
    while element:
        for key in ("type", "directed", "defaultedgetype", "edgedefault"):
            word = element.attributes.get(key, "").lower()
            if (word := words.get(word, word)) in ("directed", "undirected", "mutual"):
                return word
        element = element.enclosing("graph")
    return "undirected"


def _versions(edge: _Element, key: str) -> list[dict[str, str]]:
    """Its attributes. A weight for each span of time makes it a repeated row."""
    own = {name: value for name, value in edge.attributes.items() if name in ("weight", "label")}
    weights = [{name: value} for name, value in edge.values if name.lower() == key.lower()]
    attributes = dict(edge.values) | own
    return [attributes | weight for weight in weights] if len(weights) > 1 else [attributes]


def _elements(content: Content, refuse: Callable[[int, str], NoReturn]) -> Iterator[_Element]:
    """Each element as it ends."""
    parser = expat.ParserCreate("utf-8")  # it is that by now, whatever it declares
    stack: list[_Element] = []
    ended: list[_Element] = []

    def start(name: str, attributes: dict[str, str]) -> None:
        tag = name.rpartition(":")[2]
        parent = stack[-1] if stack else None
        if len(stack) > 200:
            refuse(parser.CurrentLineNumber, "it is nested too deeply")
        stack.append(_Element(tag, attributes, parser.CurrentLineNumber, parent))

    def add_text(text: str) -> None:
        if stack[-1].tag in ("data", "default", "NodeLabel"):
            stack[-1].text.append(text)

    parser.buffer_text = True
    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: ended.append(stack.pop())
    parser.CharacterDataHandler = add_text
    parser.EntityDeclHandler = lambda *_: refuse(
        parser.CurrentLineNumber, "it defines entities. Expand them"
    )
    try:
        for index, piece in enumerate(content.pieces()):
            parser.Parse(piece if index else piece.lstrip())
            yield from ended
            ended.clear()
        parser.Parse(b"", True)
    except expat.ExpatError as error:
        refuse(error.lineno, expat.ErrorString(error.code))
    yield from ended
