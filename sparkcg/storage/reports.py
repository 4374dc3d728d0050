"""A report is a few files of fixed names in a folder, which may hold the user's files too."""

import base64
import re
from collections.abc import Mapping, Sequence
from hashlib import sha256
from pathlib import Path

from sparkcg.storage.local import LocalPlace
from sparkcg.storage.place import Place
from sparkcg.storage.replaceable import not_ours

SEEDS_FILE = "report-seeds.csv"  # a folder may well hold a seeds.csv of the user's
# Each begins with its JSON, by which an earlier report is known, and ends with its page.
COMPARISON_FILES = (
    "comparison.json",
    "comparison.csv",
    SEEDS_FILE,
    "profit.png",
    "spread.png",
    "steps.png",
    "periods.png",
    "groups.png",
    "network.png",
    "time.png",
    "report.html",
)
LEARNED_FILE = "fit.npz"
FIT_FILES = ("fit.json", LEARNED_FILE, "fit.png", "fit.html")

_LARGEST_FILE = 2**26  # bytes
_RESULT_JSON = re.compile(rb'\{\s*"format_version": \d+,')


def check_replaceable_by_report(folder: Place, basenames: Sequence[str]) -> None:
    files = [folder.child(basename) for basename in basenames]
    if isinstance(folder, LocalPlace):
        folder.check_folder_writable()
    else:
        files[0].check_writable()
    for file in files:
        file.recover()
    taken = [file for file in files if file.exists()]
    for file in taken:
        file.check_file_writable()
    if folder.is_url and taken and not _is_result_json(files[0]):
        raise not_ours(taken[0], f"its folder has no {basenames[0]} that sparkcg wrote")


def write_report(folder: Place, basenames: Sequence[str], files: Mapping[str, bytes]) -> Path | str:
    """Returns the page's path, or its URL."""
    check_replaceable_by_report(folder, basenames)
    page = folder.child(basenames[-1])
    unused = [folder.child(basename) for basename in basenames if basename not in files]
    outdated = [file for file in unused if _belongs_to(page, file)]
    in_order = sorted(files, key=basenames.index)
    folder.write_files({basename: files[basename] for basename in in_order})
    for file in outdated:
        file.remove_file()
    return page.path if isinstance(page, LocalPlace) and not page.is_url else page.name


def _belongs_to(page: Place, file: Place) -> bool:
    """A page holds a copy or a digest of each of its files. A changed one is the user's."""
    if not (page.size() and file.size()):
        return False
    content = file.head(_LARGEST_FILE)
    marks = b"base64," + base64.b64encode(content) + b'"', sha256(content).hexdigest().encode()
    return any(map(page.head(_LARGEST_FILE).__contains__, marks))


def _is_result_json(file: Place) -> bool:
    return file.exists() and bool(_RESULT_JSON.match(file.head(100)))
