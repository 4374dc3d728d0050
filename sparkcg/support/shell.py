"""Commands for a user to paste."""

import re
import shlex
from collections.abc import Iterable


def command_line(words: Iterable[str], *, windows: bool) -> str:
    return " ".join(map(_quoted_for_windows, words)) if windows else shlex.join(words)


def _quoted_for_windows(word: str) -> str:
    """Double quotes suit both cmd and PowerShell. The latter would split a word at a comma."""
    if re.fullmatch(r"[\w+=:./\\-]+", word):
        return word
    # Backslashes are literal, unless they stand before a quote.
    doubled = re.sub(r'(\\+)(?="|$)', r"\1\1", word)
    return '"' + doubled.replace('"', '""') + '"'
