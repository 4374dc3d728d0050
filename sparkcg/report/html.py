"""The parts of a self-contained page."""

import base64
from collections.abc import Iterable, Sequence
from html import escape

from sparkcg.version import __version__

_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1c2430; background: #fff;
       max-width: 56rem; margin: 2rem auto; padding: 0 1rem; }
h2 { margin-top: 2.5rem; border-bottom: 1px solid #d8dde4; }
img { max-width: 100%; }
.verdict { background: #eef5fb; border-left: 4px solid #0072B2; padding: .75rem 1rem; }
.caveat { background: #fdf6e7; border-left: 4px solid #E69F00; padding: .4rem 1rem;
          font-size: .9rem; overflow-wrap: anywhere; }
.scroll { overflow-x: auto; }
table { border-collapse: collapse; margin: .75rem 0; font-variant-numeric: tabular-nums; }
th, td { padding: .25rem .6rem; border-bottom: 1px solid #e4e8ee; text-align: left; }
td { white-space: pre; }
summary { cursor: pointer; }
pre { background: #f4f6f8; padding: .75rem 1rem; white-space: pre-wrap; }
small { color: #566273; }
"""


def page(title: str, sections: Iterable[str], small_print: str, rng: int) -> str:
    return "\n".join(
        [
            '<!DOCTYPE html><html lang="en"><head><meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f"<title>{title}</title><style>{_STYLE}</style></head><body><h1>{title}</h1>",
            *sections,
            f"<p><small>{small_print} sparkcg {__version__}, rng {rng}.</small></p></body></html>",
        ]
    )


def figure_section(title: str, caption: str, image: bytes, caveats: str = "") -> str:
    source = f"data:image/png;base64,{base64.b64encode(image).decode()}"
    return f'<h2>{title}</h2><p>{caption}</p>{caveats}<img alt="{title}" src="{source}">'


def folded(summary: str, content: str) -> str:
    return f"<details><summary>{summary}</summary>{content}</details>"


def table(head: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    def row(tag: str, cells: Sequence[object]) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(str(cell))}</{tag}>" for cell in cells) + "</tr>"

    body = "".join(row("td", cells) for cells in rows)
    return f'<div class="scroll"><table>{row("th", head)}{body}</table></div>'
