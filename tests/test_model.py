import pytest
from helpers import graph_of
from scipy import stats

import sparkcg
from sparkcg import Payoffs

STAR = graph_of([(leaf, 99) for leaf in range(10)], directed=True)


@pytest.mark.parametrize(
    ("model", "cdf", "submodular"),
    [
        ("linear", lambda x: x, True),
        ("concave", lambda x: x**0.5, True),
        ("convex", lambda x: x**2, False),
        ("majority", lambda x: x >= 0.5, False),
        ("constant:0.3", lambda x: x >= 0.3, False),
        ("constant:0", lambda x: 1, True),
        ("power:0.7", lambda x: x**0.7, True),
        ("power:0.7,0.4", lambda x: 0.4 * x**0.7, True),
        ("power:2,0.5", lambda x: 0.5 * x**2, False),
        ("ic:0.1", lambda x: 1 - 0.9 ** (10 * x), True),
        ("count:3", lambda x: x >= 0.3, False),
        ("power:3", lambda x: x**3, False),
        ("beta:0.5,2", stats.beta(0.5, 2).cdf, True),
        ("beta:1,1", lambda x: x, True),
        ("beta:2,2", stats.beta(2, 2).cdf, False),
        ("beta:0.5,0.5", stats.beta(0.5, 0.5).cdf, False),
        (stats.beta(1, 3), stats.beta(1, 3).cdf, True),
        (stats.beta(1.05, 3), stats.beta(1.05, 3).cdf, False),
        (stats.uniform(0, 0.5), lambda x: min(1, 2 * x), True),
        (stats.uniform(0.2, 0.5), stats.uniform(0.2, 0.5).cdf, False),
        (stats.bernoulli(0.3), lambda x: 0.7, False),
        (Payoffs(a=3, b=7), lambda x: x >= 0.3, False),
        (Payoffs(a=1, b=stats.lomax(1)), lambda x: x, True),
        (Payoffs(a=1, b=stats.lomax(2)), lambda x: x**2, False),
        (Payoffs(a=stats.lomax(2), b=1), lambda x: 1 - (1 - x) ** 2, True),
        (Payoffs(a=stats.expon(), b=stats.expon()), lambda x: x, True),
        (Payoffs(a=stats.expon(), b=stats.gamma(3)), stats.beta(1, 3).cdf, True),
        (Payoffs(a=stats.gamma(2), b=stats.gamma(3)), stats.beta(2, 3).cdf, False),
    ],
)
def test_a_share_x_converts_with_probability_f_of_x(model, cdf, submodular):
    for adopters in (1, 3, 7):
        result = sparkcg.evaluate(STAR, range(adopters), model=model, simulations=100_000)
        error = abs(result.spread.mean - adopters - cdf(adopters / 10))
        assert error <= 4 * result.spread.stderr + 1e-4
    assert result.guarantee.applies is submodular


@pytest.mark.parametrize("model", ["majority", "constant:0.2", Payoffs(a=1, b=2)])
def test_a_model_with_nothing_random_needs_one_snapshot(model):
    best = sparkcg.select(STAR, k=1, model=model, snapshots=500)
    assert (best.snapshots, best.spread.simulations, best.spread.stderr) == (1, 1, 0)


@pytest.mark.parametrize(
    ("model", "message"),
    [
        ("liner", "Did you mean 'linear'"),
        ("constant:1.5", "from 0 to 1"),
        ("constant:nan", "from 0 to 1"),
        ("power:0", "positive"),
        ("power:1,1.5", "Q up to 1"),
        ("beta:1", "beta:A,B"),
        (stats.norm(), r"lie in \[0, 1\]"),
        (stats.beta, "frozen"),
        (stats.beta(-1, 1), "beta"),
        (Payoffs(a=0, b=1), "Payoff a"),
        (Payoffs(a=1, b=stats.norm()), "Payoff b"),
        (0.5, "A model is"),
    ],
)
def test_a_bad_model_is_refused(model, message):
    with pytest.raises(sparkcg.InputError, match=message):
        sparkcg.select(STAR, k=1, model=model)
