"""GML. networkx's reader stops at attributes that we never use, and reads 1e-05 as 1."""

import html
import re
from collections.abc import Iterator

from sparkcg.errors import InputError
from sparkcg.readers.cells import is_whole_number
from sparkcg.readers.edges import EdgeList
from sparkcg.readers.options import ReadOptions
from sparkcg.readers.records import Records, kind_of
from sparkcg.readers.sources.content import Content

_GAP = r"(?:\s++|#[^\r\n]*+)*+"
# Gephi leaves the quotes inside a text as they are, so a text ends only where a pair may begin.
_TEXT = r'"(?P<text>(?:[^"]++|"(?![ \t]*+(?:[\r\n\]#]|\Z|[^\s"]++[ \t]++["\[+.0-9-])))*+)"'
_ITEM = re.compile(
    rf'{_GAP}(?:(?P<close>\])|(?P<key>[^\s"\[\]]++){_GAP}'
    rf'(?:(?P<open>\[)|{_TEXT}|(?P<word>[^\s"\[\]]++))|(?P<end>\Z))'
)

# It also writes ids without quotes, whatever is in them, and always one pair a line.
_BY_GEPHI = re.compile(r'\s*graph\s*\[\s*Creator "Gephi"')
_BARE_ID = re.compile(r'([\r\n][ \t]*(?:id|source|target) )([^"\s][^\r\n]*)')

Block = dict[str, str]


def read_gml(content: Content, options: ReadOptions) -> EdgeList:
    records = Records(content.name, options, ("weight", "value"))
    ties = []
    labels: list[str | None] = []
    for kind, block in _blocks(content):
        if kind == "graph":
            records.directed = _is_directed(block)
        elif kind == "node":
            records.add_node(_id(content, block, "id"), block)
            labels.append(block.get("label"))
        elif kind == "edge":
            ties.append((_id(content, block, "source"), _id(content, block, "target"), block))
    if len(labels) > len(records.labels):
        raise InputError(f"{content.name} cannot be read as GML: two nodes have one id.")
    for source, target, block in ties:
        if unlisted := {source, target} - records.labels.keys():
            problem = f"no node has the id {min(unlisted)}"
            raise InputError(f"{content.name} cannot be read as GML: {problem}.")
        is_directed = _is_directed(block) if "directed" in block else None
        records.add_edge(source, target, block, kind_of(is_directed))

    by_label = all(labels) and len(set(labels)) == len(labels)
    if by_label:
        records.labels = dict(zip(records.labels, labels, strict=True))
    edges = records.edges(by_label=by_label)
    by_label |= options.get("labels", False)
    edges.guesses.append(f"GML, nodes named by {'label' if by_label else 'id'}")
    return edges


def _is_directed(block: Block) -> bool:
    return block.get("directed", "0") != "0"


def _id(content: Content, block: Block, key: str) -> str:
    if key not in block:
        raise InputError(f"{content.name} cannot be read as GML: a node or edge has no {key}.")
    text = block.pop(key)
    return str(int(text)) if is_whole_number(text) else text


def _blocks(content: Content) -> Iterator[tuple[str, Block]]:
    """The graph's own blocks and then itself, each with its plain attributes."""
    text = content.held.decode()
    if _BY_GEPHI.match(text):
        text = _BARE_ID.sub(lambda pair: f'{pair[1]}"{pair[2].rstrip()}"', text)
    position = 0
    graphs = 0
    stack: list[tuple[str, Block]] = [("", {})]
    while (item := _ITEM.match(text, position)) and item["end"] is None:
        if item["open"]:
            stack.append((item["key"], {}))
        elif item["key"]:
            stack[-1][1][item["key"]] = item["word"] or _unescaped(item["text"])
        elif len(stack) == 1:
            break
        else:
            in_graph = len(stack) <= 3 and stack[1][0] == "graph"
            graphs += in_graph and len(stack) == 2
            block = stack.pop()
            if in_graph:
                yield block
        position = item.end()
    if not item or item["end"] is None or len(stack) > 1 or graphs != 1:
        line = text.count("\n", 0, position) + 1
        raise InputError(
            f"{content.name} cannot be read as GML after line {line}: it must be one graph of "
            "keys and values, whose brackets and quotes pair up."
        )


def _unescaped(text: str) -> str:
    """Only whole entities: R&D and ?a&copy=1 stay as they are."""
    return re.sub(r"&#?\w{1,30};", lambda entity: html.unescape(entity[0]), text)
