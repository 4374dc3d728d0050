"""What differs on Windows, in a terminal and on a damaged disk, as far as Linux can show it."""

import os
import pkgutil
import sys

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from helpers import SPARKCG, answer, arcs_in, run, social_rows
from scipy import stats

import sparkcg
from sparkcg.support.shell import command_line


class NarrowNumPy:
    """NumPy 1 on Windows, where integers have 32 bits unless a type is stated."""

    def __getattr__(self, name):
        function = getattr(np, name)
        if name not in ("arange", "array", "cumsum", "full", "zeros"):
            return function

        def narrowed(*arguments, **options):
            result = function(*arguments, **options)
            is_stated = any(
                each is np.int64 or getattr(each, "dtype", None) == np.int64
                for each in (*arguments, *options.values())
            )
            fits = result.dtype == np.int64 and (abs(result) < 2**31).all()
            return result.astype(np.int32) if fits and not is_stated else result

        return narrowed


def everything_that_counts(write):
    matrix = nx.to_scipy_sparse_array(nx.path_graph(4))
    sources = [social_rows(60), matrix, write("# Nodes: 5 Edges: 2\n1 2\n2 3\n")]
    sources += [write("*Vertices 3\n*Edges\n1 2\n", "pajek"), write("4 2\n1 2\n2 3\n", "counts")]
    for source in sources:
        graph = sparkcg.read_graph(source)
        yield arcs_in(graph), sparkcg.evaluate(graph, [1], simulations=9).spread
        graph.save(stored := write("", "stored"))
        yield stored.read_bytes()
    yield answer(sparkcg.select(sources[0], k=2, snapshots=5))
    payoffs = sparkcg.Payoffs(a=stats.uniform(1, 2), b=stats.uniform(0, 3))
    yield sparkcg.evaluate(sources[0], [1], model=payoffs, simulations=99).spread


def test_a_default_integer_of_32_bits_changes_nothing(write, monkeypatch):
    expected = list(everything_that_counts(write))
    for found in pkgutil.walk_packages(sparkcg.__path__, "sparkcg."):
        module = sys.modules.get(found.name)
        if hasattr(module, "np") and ".kernels." not in found.name:  # Numba has its own types
            monkeypatch.setattr(module, "np", NarrowNumPy())
    assert list(everything_that_counts(write)) == expected


@pytest.mark.long
def test_a_cp1252_pipe_takes_any_id(write, tmp_path):
    graph = write("src,dst\n李,Łukasz\n李,Zoë\n")
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    for job in (["select"], ["compare", "--algorithm", "degree", "-o", tmp_path / "李"]):
        done = run(*SPARKCG, *job, graph, "-k", 1, env=environment, errors="replace")
        assert (done.returncode, "李" in done.stdout) == (0, True), done.stderr


def test_a_command_is_quoted_for_its_shell():
    words = ["select", r"C:\My data\ties.csv", "power:1,0.5", "D:\\a b\\", "--directed"]
    expected = r'select "C:\My data\ties.csv" "power:1,0.5" "D:\a b\\" --directed'
    assert command_line(words, windows=True) == expected
    assert command_line(["select", "a b", "power:1,2"], windows=False) == "select 'a b' power:1,2"


CODE = "\x1b]0;owned\x07\x9b2J\u202e"


@pytest.mark.parametrize(
    ("edges", "flags"),
    [
        (f"a{CODE},b{CODE},c{CODE}\nx,y,z\n", ["--source", "from"]),
        (f"src,dst,weight{CODE}\na{CODE},b,2\n", []),
        (f"src,dst,weight\na,b,1\nb,c,{CODE}\n", []),
        (f"src,dst\na{CODE},b\n", ["--weight", CODE]),
        ("src,dst\na,b\n", [f"--{CODE}"]),
    ],
    ids=["columns", "notice", "cell", "option", "flag"],
)
def test_escape_codes_stay_text(cli, write, edges, flags):
    _, out, err = cli("select", write(edges), "-k", 1, *flags)
    assert "owned" in out + err
    assert (out + err).replace("\n", "").isprintable()


def test_the_library_keeps_them_text_too(caplog):
    frame = pd.DataFrame({"src": [1], "dst": [2], f"weight{CODE}": [3]})
    with pytest.raises(sparkcg.InputError, match="owned") as raised:
        sparkcg.read_graph(frame, source="from")
    sparkcg.read_graph(frame)
    assert "owned" in caplog.text
    assert "".join([str(raised.value), *caplog.messages]).isprintable()


USE_A_KERNEL = "from sparkcg.run.warm_up import _use_queue; _use_queue(None)"


@pytest.mark.long
@pytest.mark.parametrize("ending", ["nbi", "nbc"])
def test_a_cut_file_in_numbas_cache_is_made_again(tmp_path, ending):
    def use_a_kernel():
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "NUMBA_DEBUG_CACHE": "1"}
        done = run(sys.executable, "-c", USE_A_KERNEL, env=environment)
        assert done.returncode == 0, done.stderr
        return "compiled" if "saved" in done.stdout else "loaded"

    use_a_kernel()
    for number, path in enumerate(sorted(tmp_path.rglob(f"*.{ending}"))):
        os.truncate(path, path.stat().st_size // 2 * (number % 2))
    assert [use_a_kernel(), use_a_kernel()] == ["compiled", "loaded"]
