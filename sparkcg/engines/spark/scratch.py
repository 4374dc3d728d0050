"""Shipping arrays through a folder that the driver and all workers see."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from sparkcg.engines.shared import Shared
from sparkcg.engines.spark.mapped import to_bytes
from sparkcg.engines.spark.remote import Pieces
from sparkcg.errors import InputError


@contextmanager
def written(shared: Shared, folder: Path) -> Iterator[Pieces]:
    path = folder.absolute() / f"sparkcg-{shared.token}.arrays"

    def pieces() -> Iterator[bytes]:  # it travels by value, and so names nothing at the top level
        from sparkcg.errors import EngineError

        if not path.exists():
            raise EngineError(f"It cannot see {path}. All workers must see --scratch-dir.")
        with path.open("rb") as file:
            yield from iter(lambda: file.read(2**23), b"")

    try:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            with path.open("wb") as file:
                file.writelines(to_bytes(shared.arrays))
        except OSError as error:
            raise InputError(f"Cannot write to --scratch-dir: {error}.") from error
        yield pieces
    finally:
        with suppress(OSError):
            path.unlink()
