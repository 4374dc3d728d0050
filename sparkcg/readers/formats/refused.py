"""Formats that are known and not read. The error names each, and a way out."""

import re

from sparkcg.errors import InputError
from sparkcg.readers.sources.content import Content

_BY_PANDAS = """python -c "import pandas; pandas.{}.to_csv('table.csv', index=False)\""""
_THROUGH_GEPHI = "Open it in Gephi and save it as GraphML"

# By a pattern for how each begins.
OF_BYTES = {
    rb"<stata_dta>|[\x69-\x73][\x01\x02]\x01\0": "a Stata file. Convert it with: "
    + _BY_PANDAS.format("read_stata('FILE')"),
    rb"RD[ABX][23]\n": "R's RData. Convert it with: "
    """Rscript -e 'write.csv(get(load("FILE")[1]), "table.csv", row.names=FALSE)'""",
    rb"X\n\0\0\0[\x02\x03]": "R's RDS. Convert it with: "
    """Rscript -e 'write.csv(readRDS("FILE"), "table.csv", row.names=FALSE)'""",
    rb"SQLite format 3\0": "an SQLite database. Export its table with: "
    "sqlite3 -header -csv FILE 'select * from TABLE' > table.csv",
    rb"\x80[\x02-\x05]": "a Python pickle, and opening one can run any code. If you trust it, "
    "load it in Python with pandas.read_pickle('FILE'), and give sparkcg that object",
    rb"\$FL[23]@": "an SPSS file. Save it from SPSS as CSV",
    rb"\xd0\xcf\x11\xe0": "an old Excel workbook. Save it as xlsx",
}
_DOT = (
    rb"(?is)(?:\s++|(?://|#)[^\r\n]*+|/\*.*?\*/)*+"
    rb'(?:strict\s+)?(?:di)?graph\s*(?:[\w.]+|"[^"]*")?\s*\{'
)
_DL = rb"(?i)\s*dl[\s,]+(?:n[rcm]?\s*[= ]\s*\d|format\s*=)"
OF_TEXT = {
    rb"(?i)\s*<(?:!DOCTYPE )?html": "a web page. Download the file that it links to",
    rb"version https://git-lfs": "a Git LFS pointer. Fetch the file with git lfs pull",
    _DOT: "Graphviz DOT. Convert it to GML with Graphviz's gv2gml",
    _DL: "UCINET DL. Export it from UCINET as Pajek, or open it in Gephi and save it as GraphML",
    rb"(?i)\s*\*(?:node|tie) data": f"NetDraw's VNA. {_THROUGH_GEPHI}",
    rb"(?i)\s*nodedef>": f"GUESS's GDF. {_THROUGH_GEPHI}",
    rb"c(?:copy_reg|networkx|pandas)[\w.]*\n\w+\n": OF_BYTES[rb"\x80[\x02-\x05]"],
}


def refuse_any(content: Content, formats: dict[bytes, str]) -> None:
    for start, kind in formats.items():
        if re.match(start, content.head[: 2**16]):
            raise InputError(f"{content.name} is not a format that sparkcg reads, but {kind}.")
