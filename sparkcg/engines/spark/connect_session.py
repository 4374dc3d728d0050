"""Opening a session on a Spark Connect server."""

import os
import socket
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from urllib.parse import urlparse

from sparkcg.engines.spark.background import in_background
from sparkcg.engines.spark.session import Session, require_pyspark
from sparkcg.errors import EngineError, InputError
from sparkcg.support import progress

SECONDS_TO_ANSWER = 90  # left alone, the client retries in silence for ten minutes
_CONNECT_MODE = "SPARK_CONNECT_MODE_ENABLED"


@contextmanager
def connect_session(url: str) -> Iterator[Session]:
    was_enabled = _CONNECT_MODE in os.environ
    try:
        with _opened(url) as session:
            yield session
    finally:
        if not was_enabled:  # PySpark leaves it set, and then starts no classic session
            os.environ.pop(_CONNECT_MODE, None)


@contextmanager
def _opened(url: str) -> Iterator[Session]:
    require_pyspark()
    server = _check_server(url)
    progress.report("Connecting to Spark")
    try:
        from pyspark.sql import SparkSession

        spark = SparkSession.builder.remote(url).create()
    except ImportError as error:
        raise EngineError(
            "Spark Connect needs its client. In a clone of sparkcg, run: pip install '.[connect]'"
        ) from error
    except Exception as error:
        # The error may quote the URL, which may hold a token.
        raise EngineError(f"Cannot open a session on {server}: {type(error).__name__}.") from error
    deadline = time.monotonic() + SECONDS_TO_ANSWER

    def give_up_in_time() -> None:
        if time.monotonic() > deadline:
            raise EngineError(f"{server} did not answer in {SECONDS_TO_ANSWER} s. Check --remote.")

    in_background(lambda: spark.version, cancel=lambda: None, while_waiting=give_up_in_time)
    try:
        yield Session(spark, ours=True)
    finally:
        spark.stop()


def _check_server(url: str) -> str:
    """The server's address, for messages."""
    try:
        parsed = urlparse(url)
        host = parsed.hostname
        port = parsed.port or 15002
    except ValueError:
        host = None
    if not host or parsed.scheme != "sc":
        raise InputError("--remote takes a Spark Connect URL, such as sc://localhost:15002.")
    with suppress(OSError):  # any other failure may be one that a proxy gets past
        try:
            socket.create_connection((host, port), timeout=3).close()
        except ConnectionRefusedError:
            raise EngineError(f"Nothing listens on {host}:{port}. Check --remote.") from None
    return f"{host}:{port}"
