"""`--config`: a TOML file whose keys are the long flags. A flag on the command line wins."""

import argparse
import tomllib
from contextlib import ExitStack
from typing import Any, Optional

import typer

from sparkcg.cli.console import fail, reporting
from sparkcg.cli.invocation import lazy_session
from sparkcg.errors import InputError, as_written, unknown
from sparkcg.storage import find
from sparkcg.storage.hadoop import Hadoop, HadoopPlace
from sparkcg.storage.names import is_file_url

_OPPOSITES = {"undirected": "directed", "no_header": "header"}
_MOST_BYTES = 2**20


def load_config(context: typer.Context, name: Optional[str]) -> Optional[str]:
    if name is not None:
        with reporting(quiet=True):
            content = _content_of(name, context.obj or [])
        try:
            context.default_map = _defaults(context, content)
        except InputError as error:
            fail(f"{name}: {as_written(error)}")
    return name


def _content_of(name: str, words: list[str]) -> bytes:
    if place := find(name, None):
        return place.head(_MOST_BYTES)

    from sparkcg.engines.spark import private, session

    # The file may say what the session needs, and a job of spark-submit can start only one.
    if session.under_spark_submit() and not session.on_managed_spark() and not is_file_url(name):
        hadoop = Hadoop.before_session(private.submitting_jvm())
        return HadoopPlace.named(name, hadoop).head(_MOST_BYTES)
    return _read_with_session(name, words)


def _read_with_session(name: str, words: list[str]) -> bytes:
    from sparkcg.readers.sources import Frame, fetch

    # The other flags are parsed only after this one, as it holds their defaults.
    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
    parser.add_argument("--master", nargs="?")
    parser.add_argument("--remote", nargs="?")
    flags = vars(parser.parse_known_args(words)[0])
    with ExitStack() as stack:
        content = fetch(name, lazy_session(stack, flags, [name]))
        if isinstance(content, Frame):
            raise InputError(f"{name} is a table. --config takes a TOML file.")
        return content.data


def _defaults(context: Any, content: bytes) -> dict[str, Any]:
    try:
        settings = tomllib.loads(content.decode("utf-8-sig"))
    except RecursionError:
        raise InputError(
            "it is nested too deeply. Its keys are flags, with plain values."
        ) from None
    except ValueError as error:
        raise InputError(f"not valid TOML in UTF-8: {error}.") from error

    # One file may serve every command, so a key is known if any command has it.
    commands = context.find_root().command.commands.values()
    known = {flag.name for command in commands for flag in command.params} - {"config"}
    flags = {flag.name: flag for flag in context.command.params}
    defaults: dict[str, Any] = {}
    for key, value in settings.items():
        name = key.replace("-", "_")
        if name in _OPPOSITES and isinstance(value, bool):
            name, value = _OPPOSITES[name], not value
        if name not in known:
            raise unknown("key", key, sorted(name.replace("_", "-") for name in known))
        if name not in flags:
            continue
        if name == "column" and isinstance(value, dict):
            value = [f"{role}={column}" for role, column in value.items()]
        # As text, a value is checked like the flag's: k = 2.5 is refused rather than rounded.
        values = [str(item) for item in (value if isinstance(value, list) else [value])]
        if not flags[name].multiple and len(values) != 1:
            raise InputError(f"{key} takes one value for {context.command.name}.")
        defaults[name] = values if flags[name].multiple else values[0]
    return defaults
