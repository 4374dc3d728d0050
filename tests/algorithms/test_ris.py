import itertools
import json
import math

import numpy as np
import pytest
from helpers import answer, game_of, graph_of, shuffled, social_rows
from plain import PlainGame
from scipy import stats

import sparkcg
from sparkcg.algorithms.greedy import shortlist
from sparkcg.algorithms.greedy.lazy import lazy_rounds
from sparkcg.algorithms.ris import set_picker
from sparkcg.engines.threads import LocalEngine
from sparkcg.kernels import walks
from sparkcg.kernels.coverage import Sets
from sparkcg.kernels.data import Stream
from sparkcg.kernels.walks import WALKS
from sparkcg.samples.coverage import Coverage

TINY = {
    "plain": ([(0, 1), (1, 2), (2, 3), (3, 0), (0, 2), (3, 4)], False),
    "weighted": ([(0, 1, 2), (0, 2, 1), (1, 2, 5), (2, 3, 1), (3, 4, 2)], False),
    "directed": ([(0, 2, 1 / 7), (1, 2, 0.5), (3, 2, 2), (2, 3, 1), (1, 3, 4), (2, 4, 1)], True),
}


@pytest.mark.parametrize("name", TINY)
@pytest.mark.parametrize(
    ("exponent", "willing"), [(1, 1), (0.8, 1), (0.5, 1), (0.15, 1), (0.5, 0.4)]
)
def test_sets_are_hit_as_often_as_enumeration_says(name, exponent, willing):
    graph, plain, count = graph_of(*TINY[name]), PlainGame(*TINY[name]), 400_000
    game = game_of(graph, f"power:{exponent},{willing}")
    sets = game.reverse_sets(Stream.RIS).grown_to(count)
    for seeds in ([0], [1], [0, 3]):
        exact = plain.expected_spread(seeds, lambda x: willing * x**exponent) / 5
        hits = sets.hits(seeds, count)
        assert (
            hits
            == sets.totals(seeds)[-1]
            == sets.totals(seeds)[-2] + sets.gains(seeds[:-1], seeds)[-1]
        )
        assert abs(hits / count - exact) <= 4 * math.sqrt(exact * (1 - exact) / count)


@pytest.mark.parametrize("name", TINY)
@pytest.mark.parametrize("exponent", [1, 0.5])
@pytest.mark.long
def test_a_certificate_never_overstates(name, exponent):
    graph, plain, model = graph_of(*TINY[name]), PlainGame(*TINY[name]), f"power:{exponent}"
    for k in (1, 2):
        sets = itertools.combinations(plain.nodes, k)
        exact = {seeds: plain.expected_spread(seeds, lambda x: x**exponent) for seeds in sets}
        best = max(exact.values())
        for rng, (seeds, spread) in enumerate(exact.items()):
            proof = sparkcg.evaluate(graph, seeds, model=model, certify=True, rng=rng).certificate
            assert 0.9 * spread / best <= proof.ratio <= spread / best
            assert proof.optimum_at_most >= best
        picked = sparkcg.select(graph, k=k, model=model, algorithm="ris")
        assert exact[tuple(sorted(picked.seeds))] >= picked.guarantee.ratio * best


@pytest.mark.parametrize("seed", range(20))
def test_bounds_on_coverage_hold_against_exhaustive_search(seed):
    holds = np.random.default_rng(seed).random((60, 10)) < 0.2
    sets = Sets(holds.sum(axis=1).astype(np.uint32), np.nonzero(holds)[1].astype(np.uint32))
    best = max(holds[:, nodes].any(axis=1).sum() for nodes in itertools.combinations(range(10), 3))
    coverage, seeds = Coverage(sets, 10), []
    uncovered = coverage.uncovered()
    for _ in range(3):
        missed = holds[~holds[:, seeds].any(axis=1)]
        gains = uncovered.gains(np.arange(10))
        assert gains.tolist() == missed.sum(axis=0).tolist()
        seeds.append(int(gains.argmax()))
        assert uncovered.take(np.array(seeds[-1:])).tolist() == [gains.max()]
    reached, everyone = holds[:, seeds].any(axis=1).sum(), np.ones(10, bool)
    plain_bound = np.sort(holds.sum(axis=0))[-3:].sum()
    assert reached <= best <= coverage.best_at_most(3, everyone, reached) <= plain_bound + 1e-3


@pytest.mark.parametrize("model", ["linear", "concave"])
def test_one_answer_on_any_threads_and_row_order(model):
    rows = social_rows(500, weighted=True)
    options = {"k": 5, "model": model, "algorithm": "ris", "certify": True}
    one = sparkcg.select(graph_of(rows), threads=1, partitions=1, **options)
    other = sparkcg.select(graph_of(shuffled(rows, 1)), partitions=7, **options)
    assert (answer(one), one.certificate) == (answer(other), other.certificate)
    assert sum(one.gains) == pytest.approx(one.spread.mean, rel=0.05)


@pytest.mark.parametrize("model", ["linear", "concave", "ic:0.4"])
def test_walks_that_outgrow_their_queue_give_the_same_sets(monkeypatch, model):
    game = game_of(graph_of(social_rows(100)), model, memory=0)
    sets = game.reverse_sets(Stream.RIS).grown_to(500)
    expected = [array.tolist() for array in sets.fetch([], None)]
    monkeypatch.setattr(walks, "_SETS_AT_ONCE", WALKS)  # the least that one set may need
    assert [array.tolist() for array in sets.fetch([], None)] == expected
    assert sum(expected[0][:WALKS]) > 100 + WALKS


@pytest.mark.parametrize(("fewest", "most_entries"), [(1, 2**25), (256, 3000), (256, 1)])
def test_the_shortlist_changes_no_answer(monkeypatch, fewest, most_entries):
    graph, options = graph_of(social_rows(400)), {"k": 30, "algorithm": "ris", "epsilon": 0.6}
    with monkeypatch.context() as patch:
        patch.setattr(set_picker, "shortlisted_rounds", lazy_rounds)
        expected = answer(sparkcg.select(graph, **options))
    monkeypatch.setattr(shortlist, "FEWEST_LEADERS", fewest)
    monkeypatch.setattr(shortlist, "LEADERS_A_SEED", 0)
    monkeypatch.setattr(shortlist, "MOST_ENTRIES", most_entries)
    assert answer(sparkcg.select(graph, **options)) == expected


def test_jobs_do_not_grow_with_k(monkeypatch):
    jobs, run = [], LocalEngine._map
    monkeypatch.setattr(LocalEngine, "_map", lambda *given: jobs.append(1) or run(*given))
    best = sparkcg.select(social_rows(3000), k=1000, algorithm="ris", epsilon=0.6, simulations=0)
    assert (len(set(best.seeds)), len(jobs) < 30) == (1000, True)


def test_k_equal_to_n():
    best = sparkcg.select("example:karate", k=34, algorithm="ris", certify=True)
    assert (sorted(best.seeds), best.certificate.optimum_at_most) == (list(range(34)), 34)


def test_the_sets_keep_to_the_memory_budget(caplog):
    graph = graph_of(social_rows(2000))
    free, bound = (sparkcg.select(graph, algorithm="ris", memory=size) for size in ("1G", "4M"))
    assert bound.snapshots < free.snapshots
    assert "--memory is full" in caplog.text
    with pytest.raises(sparkcg.InputError, match="Raise memory="):
        sparkcg.select(graph, algorithm="ris", epsilon=0.001, memory="1K")


@pytest.mark.parametrize("model", ["convex", "majority", "beta:1,3"])
@pytest.mark.parametrize("option", [{"algorithm": "ris"}, {"certify": True}])
def test_other_models_are_refused(model, option):
    with pytest.raises(sparkcg.InputError, match="power:A with A <= 1"):
        sparkcg.select("example:karate", model=model, **option)


def test_a_power_is_known_however_it_is_spelled():
    spelled, named = (
        sparkcg.select("example:karate", k=2, model=model, algorithm="ris")
        for model in (stats.powerlaw(0.5), "concave")
    )
    assert answer(spelled) == answer(named)


def test_the_command_line_shows_the_certificate(cli):
    job = ["select", "example:karate", "-k", 3, "--algorithm", "degree", "--certify"]
    certificate = json.loads(cli(*job, "--format", "json")[1])["certificate"]
    assert set(certificate) == {"ratio", "confidence", "optimum_at_most"}
    percent = int(100 * certificate["ratio"])
    assert f"at least {percent}% of the best possible, with 99% confidence" in cli(*job)[1]


@pytest.mark.slow
@pytest.mark.parametrize(("model", "ratio"), [("linear", 0.8), ("concave", 0.9)])
def test_ris_on_nethept(paper_graphs, reference, model, ratio):
    options = {"model": model, "algorithm": "ris", "certify": True, "simulations": 20_000}
    best = sparkcg.select(paper_graphs["NetHEPT.txt"], **options)
    assert best.spread.mean >= 0.995 * reference["NetHEPT.txt"]["best_known_spread"][model]
    assert best.certificate.ratio >= ratio


def test_the_stopping_rule_draws_sets_until_the_seeds_are_proven(monkeypatch):
    """The first sample is too small to find a star of 12 among 20,000 pairs."""
    monkeypatch.setattr(set_picker, "ENOUGH_ENTRIES", 0)
    pairs = [(2 * n, 2 * n + 1) for n in range(20_000)]
    star = [(40_000, 40_001 + n) for n in range(11)]
    graph = graph_of(pairs + star, directed=True)
    assert sparkcg.select(graph, k=1, algorithm="ris").seeds == [40_000]


def test_auto_takes_four_times_the_snapshots_where_reverse_sets_are_huge():
    rows = social_rows(3000)
    graph = graph_of([*rows, *((v, u) for u, v in rows)], directed=True)
    options = {"k": 1, "model": "ic:0.4", "simulations": 0}
    usual = sparkcg.select(graph, **options)
    thorough = sparkcg.select(graph, algorithm="auto", **options)
    assert thorough.algorithm == "greedy++"
    assert thorough.snapshots == 4 * usual.snapshots


@pytest.mark.parametrize("rng", range(4))
def test_the_gain_of_a_seed_that_is_fixed_early_comes_from_the_whole_sample(rng):
    """A star of 1,000 among 50,000 people is in some 40 of the first 2,048 sets."""
    star = [(0, leaf) for leaf in range(1, 1000)]
    pairs = [(node, node + 1) for node in range(1000, 50_000, 2)]
    found = sparkcg.select(star + pairs, k=2, model="ic:1", algorithm="ris", rng=rng, simulations=2)
    assert found.gains[0] == pytest.approx(1000, rel=0.02)
