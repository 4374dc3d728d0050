"""How functions are compiled and cached."""

import functools
import hashlib
import threading
from collections.abc import Callable
from contextlib import ExitStack, suppress
from importlib.resources import files
from types import FunctionType
from typing import TypeVar, cast

import numba
import numpy as np

from sparkcg.kernels.deferring import HelperCompiler
from sparkcg.support.host import host_folder

Function = TypeVar("Function", bound=Callable[..., object])

# A cast for kernels. An unsigned number mixed with a signed one would become a float, and a
# literal argument would compile its callee a second time.
integer = cast(Callable[[object], int], np.int64)

_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}
_HELPER = _OPTIONS | {"_nrt": False, "no_cpython_wrapper": True, "pipeline_class": HelperCompiler}
_compiling = threading.Lock()


def inner(function: Function) -> Function:
    """Compile a helper of the kernels. It cannot allocate, and so counts no references."""
    return cast(Function, numba.njit(**_HELPER)(function))


def inline(function: Function) -> Function:
    """Like `inner`, for a hot helper: a call copies every array's header, some 300 ns in all."""
    return cast(Function, numba.njit(forceinline=True, **_HELPER)(function))


def kernel(function: Function) -> Function:
    """Compile an entry point on first use. It releases the GIL, and is cached where possible."""
    by_types: dict[tuple[object, ...], Callable[..., object]] = {}

    @functools.wraps(function)
    def call(*arguments: object) -> object:
        types = _types(arguments)
        if types not in by_types:
            with _compiling:
                if types not in by_types:
                    by_types[types] = _compile(function, arguments)
        return by_types[types](*arguments)

    return cast(Function, call)


def _types(arguments: tuple[object, ...]) -> tuple[object, ...]:
    """A cheap stand-in for Numba's signature of the arguments."""
    return tuple(
        _types(value)
        if isinstance(value, tuple)
        else (value.dtype, value.ndim, value.flags.num)
        if isinstance(value, np.ndarray | np.generic)
        else type(value)
        for value in arguments
    )


@functools.cache
def _source_digest() -> str:
    sources = [entry for entry in files("sparkcg.kernels").iterdir() if entry.name.endswith(".py")]
    sources.sort(key=lambda entry: entry.name)
    return hashlib.sha256(b"".join(entry.read_bytes() for entry in sources)).hexdigest()


def _compile(
    function: Callable[..., object], arguments: tuple[object, ...]
) -> Callable[..., object]:
    signature = tuple(numba.typeof(value) for value in arguments)
    # The machine code itself: Numba 0.57 mistakes tuples' types when threads dispatch at once.
    entry: Callable[..., object] = _dispatcher(function, signature).get_overload(signature)
    return entry


@functools.cache
def _dispatcher(
    function: FunctionType, signature: tuple[object, ...]
) -> numba.core.dispatcher.Dispatcher:
    # Numba's cache takes no lock and watches one source file. A name of its own for each
    # signature and each version of the sources makes it safe from races and from stale helpers.
    digest = hashlib.sha256(
        f"{signature}{_source_digest()}{numba.__version__}".encode()
    ).hexdigest()[:12]
    name = f"{function.__name__}_{digest}"

    def compiled(source: str, *, cache: bool) -> numba.core.dispatcher.Dispatcher:
        named = FunctionType(function.__code__.replace(co_filename=source), function.__globals__)
        named.__qualname__ = name
        dispatcher = numba.njit(cache=cache, nogil=True, **_OPTIONS)(named)
        try:
            dispatcher.compile(signature)
        except OSError:
            raise
        except Exception:  # a file of the cache is cut short, as by a full disk or a kill
            dispatcher.recompile()  # which makes Numba forget this function's files
            dispatcher.compile(signature)
        return dispatcher

    own_source = function.__code__.co_filename
    no_cache = suppress(RuntimeError, OSError)
    with ExitStack() as turn:
        folder = None
        with no_cache:  # the host's other workers wait, and then find it in the cache
            folder = turn.enter_context(host_folder(name))
        with no_cache:
            return compiled(own_source, cache=True)
        # It came from an archive, or nothing is writable. Numba caches beside any real file.
        with no_cache:
            if folder is not None:
                if not (stand_in := folder / f"{name}.py").exists():
                    stand_in.touch()
                return compiled(str(stand_in), cache=True)
    return compiled(own_source, cache=False)
