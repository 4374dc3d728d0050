import numpy as np
import pytest

from sparkcg.support.ranking import highest

RANDOM = np.random.default_rng(0)
SCORES = {
    "distinct": RANDOM.random(5000),
    "mostly equal": RANDOM.poisson(0.05, 5000),
    "high only where it is sampled": 1.0 * (np.arange(5000) % 61 == 0) + RANDOM.random(5000),
}


@pytest.mark.parametrize("count", [1, 7, 300, 4999, 5000, 6000])
@pytest.mark.parametrize("kind", SCORES)
def test_the_highest_are_the_first_of_a_stable_sort(kind, count):
    expected = np.argsort(-SCORES[kind], kind="stable")[:count]
    assert sorted(highest(SCORES[kind], count)) == sorted(expected)
