"""GML, GraphML and GEXF, through networkx."""

import io
import re

from sparkcg.errors import InputError
from sparkcg.readers.edges import EdgeList
from sparkcg.readers.objects import read_networkx
from sparkcg.readers.options import ReadOptions
from sparkcg.readers.sources.content import Content, parsing


def read_gml(content: Content, options: ReadOptions) -> EdgeList:
    import networkx

    # networkx refuses a repeated edge unless the file calls itself a multigraph.
    text = re.sub(r"(?m)^\s*multigraph\s+[01]\s*$", "", content.data.decode())
    keys = " multigraph 1 "
    if options.get("directed"):
        text, keys = re.sub(r"\bdirected\s+[01]\b", "", text, count=1), keys + "directed 1 "
    text = re.sub(r"\bgraph\s*\[", rf"\g<0>{keys}", text, count=1)
    with parsing(content, "GML"):
        graph = networkx.parse_gml(re.split(r"\r\n?|\n", text), label=None)
    labels = {node: str(label) for node, label in graph.nodes(data="label") if label is not None}
    by_label = len(set(labels.values())) == len(graph)
    if by_label:
        graph = networkx.relabel_nodes(graph, labels)
    edges = read_networkx(graph, options, content.name, untyped=True, keys=("weight", "value"))
    edges.guesses.append(f"GML, nodes named by {'label' if by_label else 'id'}")
    return edges


def read_xml(content: Content, options: ReadOptions) -> EdgeList:
    import networkx

    if b"<!ENTITY" in content.data:
        raise InputError(f"{content.name} defines XML entities, which are not read. Expand them.")
    # The text is UTF-8 by now, whatever it declares.
    data = re.sub(rb"\A\s*<\?xml[^>]*>", b"", content.data)
    if options.get("directed"):
        data = re.sub(rb"""((?:edgedefault|type)=["'])undirected""", rb"\1directed", data)
    stream = io.BytesIO(data)
    if b"<gexf" in content.data[: 2**16]:
        with parsing(content, "GEXF"):
            graph = networkx.read_gexf(stream)
        defaults = {"weight": 1}  # the format's own
    else:
        with parsing(content, "GraphML"):
            graph = networkx.read_graphml(stream, force_multigraph=True)
        defaults = graph.graph.get("edge_default", {})
    return read_networkx(graph, options, content.name, untyped=True, defaults=defaults)
