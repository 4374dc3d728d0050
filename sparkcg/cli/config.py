"""`--config`: a TOML file whose keys are the long flags. A flag on the command line wins."""

import tomllib
from pathlib import Path
from typing import Any, Optional

import typer

from sparkcg.cli.console import fail
from sparkcg.errors import InputError, unknown

_OPPOSITES = {"undirected": "directed", "no_header": "header"}


def load_config(context: typer.Context, path: Optional[Path]) -> None:
    if path is not None:
        try:
            context.default_map = _defaults(context, path)
        except InputError as error:
            fail(f"{path}: {error}")


def _defaults(context: Any, path: Path) -> dict[str, Any]:
    try:
        settings = tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}.") from error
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
        # As text, a value is checked like the flag's: k = 2.5 is refused rather than rounded.
        values = [str(item) for item in (value if isinstance(value, list) else [value])]
        if not flags[name].multiple and len(values) != 1:
            raise InputError(f"{key} takes one value for {context.command.name}.")
        defaults[name] = values if flags[name].multiple else values[0]
    return defaults
