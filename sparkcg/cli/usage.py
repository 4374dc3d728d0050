"""What to say of a slip on the command line."""

from typing import Any

import typer

from sparkcg.cli.commands import app


def explained(error: Any) -> str:
    """Typer offers the flags that are spelt alike, which misleads if the given one is real."""
    flag = getattr(error, "option_name", None)
    message: str = error.format_message().rstrip(".")
    if flag is None or not message.startswith("No such option"):
        return message
    if flag == "--k":
        return "No such option: --k. Write -k, with one dash"
    group: Any = typer.main.get_command(app)
    takers = [name for name, command in group.commands.items() if flag in spellings(command)]
    if not takers or error.ctx is None:
        return message
    return f"{error.ctx.command_path} takes no {flag}. It is for {', '.join(takers)}"


def spellings(command: Any) -> set[str]:
    return {word for flag in command.params for word in (*flag.opts, *flag.secondary_opts)}
