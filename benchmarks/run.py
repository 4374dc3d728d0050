"""Measure sparkcg beside its peers, and print Markdown. Needs Linux and the extra [bench]."""

import argparse
import logging
import os
import platform
import sys
import tempfile
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path

import cores
import decisions
import field
import histories
import launches
import many
import models
import reading
import records
import release
import rivals
import scale
import suites
from measure import Bench


def main() -> None:
    modules = [rivals, release, suites, records, field, histories, launches, reading, models]
    modules += [decisions, many, cores, scale]
    by_name = {suite.__name__: suite for module in modules for suite in module.SUITES}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds paper/")
    parser.add_argument("--only", nargs="+", choices=list(by_name), default=list(by_name))
    parser.add_argument("--scratch", type=Path, help="keep generated graphs here")
    parser.add_argument("--opim", type=Path, help="the binary of tangj90/OPIM, version 1.1")
    parser.add_argument("--subsim", type=Path, help="the binary of qtguo/subsim")
    parser.add_argument("--pacim", type=Path, help="the IM of ucrparlay/Influence-Maximization")
    parser.add_argument("--skim", type=Path, help="the RunSKIM of Luftschlange/ms-skim")
    parser.add_argument("--release", type=Path, help="a checkout of the last release")
    arguments = parser.parse_args()
    logging.getLogger("sparkcg").setLevel(logging.ERROR)

    names = ("numba", "pyspark", "cynetdiff", "pynetim")
    packages = ", ".join(f"{name} {version(name)}" for name in names if find_spec(name))
    sys.stdout.write(f"{os.cpu_count()} cores, Python {platform.python_version()}, {packages}\n")
    with tempfile.TemporaryDirectory() as temporary:
        peers = ("opim", "subsim", "pacim", "skim", "release")
        others = {name: getattr(arguments, name) for name in peers}
        bench = Bench(arguments.data, arguments.scratch or Path(temporary), others)
        for name in arguments.only:
            sys.stdout.write(f"\n## {name}\n\n{by_name[name].__doc__}\n\n{by_name[name](bench)}\n")
            sys.stdout.flush()


if __name__ == "__main__":
    main()
