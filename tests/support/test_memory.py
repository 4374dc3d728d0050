import json
import tracemalloc

import pytest
from helpers import answer, as_text, game_of, graph_of, social_rows

import sparkcg
from sparkcg.support import memory


def test_snapshots_keep_to_the_budget_and_the_answer_stays():
    graph = graph_of(social_rows(2000))
    sparkcg.select(graph, k=3, snapshots=1000, memory="1M", threads=2)  # loads the kernels

    def measured(budget):
        tracemalloc.start()
        best = sparkcg.select(graph, k=3, snapshots=1000, memory=budget, threads=2)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return answer(best), peak

    (free, free_peak), (bound, bound_peak) = measured("1G"), measured("1M")
    assert free == bound
    assert bound_peak < 2 * 2**20 < 1000 * 2000 * 4 < free_peak


@pytest.mark.parametrize(("text", "size"), [("2G", 2**31), ("1.5 kib", 1536), ("0", 0), (7, 7)])
def test_sizes(text, size):
    assert memory.parse_size(text) == size


def test_a_bad_size_is_refused():
    with pytest.raises(sparkcg.InputError, match="512M"):
        sparkcg.select("example:karate", memory="lots")


def test_a_graph_that_cannot_fit_is_refused(monkeypatch):
    graph = graph_of(social_rows(2000))
    monkeypatch.setattr(memory, "available", lambda: 10_000)
    for attempt in (lambda: sparkcg.select(graph), lambda: graph_of(social_rows(2000))):
        with pytest.raises(sparkcg.InputError, match=r"needs about .* is free"):
            attempt()


def test_info_estimates_what_executors_hold(cli, write):
    path = write(as_text(social_rows(2000)))
    estimate = json.loads(cli("info", path, "--format", "json")[1])["memory"]["executor_host"]
    assert estimate == pytest.approx(
        game_of(sparkcg.read_graph(path), "linear").network.size, rel=0.01
    )
    assert "on the driver" in cli("info", path)[1]
