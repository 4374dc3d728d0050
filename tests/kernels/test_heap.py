import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from sparkcg.kernels.heap import Heap, peek, rescore, settle


@given(st.lists(st.integers(0, 5), min_size=1, max_size=40), st.integers(0, 45))
def test_nodes_come_by_score_and_then_by_number(scores, most):
    size, order = len(scores), sorted(range(len(scores)), key=lambda node: -scores[node])
    heap = Heap(
        np.arange(size, dtype=np.uint32), np.array(scores, float), np.zeros(size, np.uint32)
    )
    settle(heap, size // 2)
    found = np.empty(most, np.uint32)
    for _ in range(2):  # looking changes nothing
        assert found[: peek(heap, 1, found)].tolist() == order[:most]
    # Rescored to 2.5, the first node stands before all that had less, so those are not asked for.
    assert rescore(heap, 1, np.full(size, 2.5)) == max(1, sum(score > 2.5 for score in scores))
    assert peek(heap, 1, found) == 0
