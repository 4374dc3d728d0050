"""A matrix or a list of edges as SciPy, NumPy or MATLAB saved it. Nothing is unpickled."""

import io
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from sparkcg.errors import InputError
from sparkcg.readers.edges import EdgeList, not_used
from sparkcg.readers.frames import is_edge_index, read_array
from sparkcg.readers.matrices import read_matrix
from sparkcg.readers.options import ReadOptions
from sparkcg.readers.sources.content import Content, parsing

_USUAL_NAMES = ("a", "adj", "adjacency", "network", "net", "w", "edge_index", "edges")


def read_numpy(content: Content, options: ReadOptions) -> EdgeList:
    from scipy import sparse

    with parsing(content, "npy or npz"):
        loaded = np.load(io.BytesIO(content.data))
        if isinstance(loaded, np.ndarray):
            loaded = {"": loaded}
        elif "format" in loaded:
            loaded = {"": sparse.load_npz(io.BytesIO(content.data))}
        return _read_one(content, dict(loaded), options, first_id=0)


def read_matlab(content: Content, options: ReadOptions) -> EdgeList:
    from scipy.io import loadmat

    if content.head.startswith(b"MATLAB 7.3"):
        raise InputError(f"{content.name} is of MATLAB's version 7.3. Save it with -v7.")
    with parsing(content, "a MATLAB file"):
        variables = loadmat(io.BytesIO(content.data), simplify_cells=True)
        return _read_one(content, dict(_flattened(variables)), options, first_id=1)


def _flattened(variables: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    for name, value in variables.items():
        if isinstance(value, dict):  # SuiteSparse keeps its matrix in Problem.A
            yield from _flattened(value)
        elif hasattr(value, "shape"):
            yield name, value


def _read_one(
    content: Content, arrays: Mapping[str, Any], options: ReadOptions, first_id: int
) -> EdgeList:
    square = [name for name, each in arrays.items() if each.ndim == 2 and len(set(each.shape)) == 1]
    lists = [name for name, each in arrays.items() if _lists_edges(each)]
    kinds = [lists] if options.get("layout") == "edges" else [square, lists]
    usual = [[name for name in kind if name.lower() in _USUAL_NAMES] for kind in kinds]
    names = next(filter(None, usual + kinds), list(arrays))
    if len(names) != 1:
        held = ", ".join(f"{name} {each.shape}" for name, each in arrays.items()) or "nothing"
        raise InputError(f"{content.name} holds {held}. Save the adjacency matrix alone, or as A.")
    matrix = arrays[names[0]]
    if hasattr(matrix, "check_format"):  # SciPy's loops trust the indices
        matrix.check_format(full_check=True)
    if names[0] in lists and names[0] not in square:
        edges = read_array(matrix, options)
    else:
        edges = read_matrix(matrix, options, content.name, first_id)
        edges.guesses.append(f"the matrix {names[0]}".strip() + f", nodes numbered from {first_id}")
    edges.guesses += not_used("arrays", [name for name in arrays if name != names[0]])
    return edges


def _lists_edges(array: Any) -> bool:
    is_of_ids = isinstance(array, np.ndarray) and array.dtype.kind in "iu"
    return is_of_ids and (array.shape[1:] == (2,) or is_edge_index(array))
