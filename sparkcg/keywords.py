"""Messages are written with flags. This spells them as keyword arguments, for callers in Python."""

import re

# The options that are both a flag and an argument. A test keeps the list true.
_NAMES = """
    accept algorithm budget certify checkpoint column damping deadline delimiter directed duplicates
    effort encoding epsilon fitted group header hedge history k labels layout master memory missing
    model negative nodes outside partitions per_group per_node period reach reaction remote reverse
    rng scratch_dir seeds simulations snapshots source target threads until weight within
"""
_SWITCHES = "details", "fair", "keep_isolated", "overwrite", "profit", "settled"
_OPPOSITES = {"directed": "--undirected", "header": "--no-header"}


def flag_for(name: str, value: object = None) -> str:
    """The flag that stands for the argument `name=value`."""
    if value is False and name in _OPPOSITES:
        return _OPPOSITES[name]
    dashes = "-" if len(name) == 1 else "--"
    return dashes + name.replace("_", "-")


KEYWORDS = {
    **{flag_for(name): f"{name}=" for name in _NAMES.split()},
    **{flag_for(name): f"{name}=True" for name in (*_OPPOSITES, *_SWITCHES)},
    **{flag: f"{name}=False" for name, flag in _OPPOSITES.items()},
}

_QUOTED = r"""(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|`[^`]*`)"""
_NUMBER = r"-?\d+(?:\.\d+)?(?:e[+-]\d+)?"
# Any other word after a flag is taken for prose, so a message must quote it to make it a value.
_WORDS = "adjacency|all|auto|drop|edges|matrix|none|once|two-mode"
_COMMAND = r"spark-submit|sparkcg\s(?:select|evaluate|compare|fit|info|convert)"
_COLUMNS = r"It\shas:|[Ii]ts\scolumns\sare"  # how a list of a user's columns begins
_ENDS = r"(?![\w/\\=-]|\.\w)"  # or else it is the start of a longer name, or of a path

_PIECE = re.compile(
    rf"""
    (?<!\w){_QUOTED}                              # kept: a user's text
    | (?:{_COMMAND}|{_COLUMNS})[ ].*?(?:\.\s|$)   # kept, to the end of its sentence
    | (?<![^\s(])(?:
        --column[ ](?P<role>\w+)=(?P<column>\w*)
        | (?P<flag>{"|".join(KEYWORDS)}){_ENDS}
          (?:[ ](?P<value>{_QUOTED}|{_NUMBER}[a-z%]*|{_WORDS}){_ENDS})?
    )(?P<another>(?=[ ]--[a-z]))?
    """,
    re.VERBOSE,
)


def with_keywords(message: str) -> str:
    """`Try --algorithm auto` becomes `Try algorithm="auto"`."""
    return _PIECE.sub(_respelt, message)


def _respelt(found: re.Match[str]) -> str:
    comma = "" if found["another"] is None else ","
    if found["role"]:
        column = _literal(found["column"]) or "..."
        return f'column={{"{found["role"]}": {column}}}{comma}'
    if found["flag"]:
        return KEYWORDS[found["flag"]] + _literal(found["value"]) + comma
    return found[0]


def _literal(value: str | None) -> str:
    if not value:
        return ""
    return value if re.fullmatch(f"{_NUMBER}|{_QUOTED}", value) else f'"{value}"'
