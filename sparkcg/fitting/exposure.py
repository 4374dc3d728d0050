"""How each person's share of adopting ties rose, up to their adoption or the history's end."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from sparkcg.graph import Csr
from sparkcg.history import NEVER, Launch
from sparkcg.kernels.data import Array


class Exposure(NamedTuple):
    """People stand once for each launch: the adopters by period, and then the exposed others."""

    starts: Array  # by person: where their changes begin
    lags: Array  # by change: the periods from it to the person's last
    logs: Array  # by change: the logarithm of the share from then on
    period_starts: Array  # by period of any launch: where its adopters begin
    survivors: Array  # by period: those who could have adopted in it, and did not


def share_matrix(csr: Csr, people: int) -> sparse.csr_array:
    """Entry (u, v) is u's share of the ties into v."""
    offsets = np.pad(csr.offsets, (0, people - len(csr.totals)), "edge")
    shares = csr.weights / csr.totals[csr.targets]
    return sparse.csr_array((shares, csr.targets, offsets), shape=(people, people))


def exposure_of(shares: sparse.csr_array, launches: Sequence[Launch]) -> Exposure:
    adopters, others, counts, survivors = [], [], [], []
    for launch in launches:
        times, periods = launch.times, launch.last + 1
        adopts = ~launch.given & (times != NEVER)
        # A seed is followed up to the period before it is given the product.
        ends = np.minimum(times - launch.given, launch.followed)
        changes = _changes(shares, times, ends, periods)
        by_period = np.flatnonzero(adopts)[np.argsort(times[adopts], kind="stable")]
        adopters.append(changes[by_period])
        others.append(changes[np.flatnonzero(~adopts & (np.diff(changes.indptr) > 0))])
        counts.append(np.bincount(times[adopts], minlength=periods)[1:])
        last_survived = np.bincount(np.maximum(ends - adopts, 0), minlength=periods)
        survivors.append(last_survived[::-1].cumsum()[::-1][1:])
    parts = [*adopters, *others]
    sizes = np.concatenate([np.diff(part.indptr) for part in parts])
    return Exposure(
        starts=np.append(0, sizes.cumsum(dtype=np.int64)),
        lags=np.concatenate([part.indices for part in parts]).astype(np.uint16),
        logs=np.log(np.concatenate([part.data for part in parts])),
        period_starts=np.append(0, np.concatenate(counts).cumsum()),
        survivors=np.concatenate(survivors),
    )


def _changes(shares: sparse.csr_array, times: Array, ends: Array, periods: int) -> sparse.csr_array:
    """A row a person, with entries in order of time: each a lag, and the share so far."""
    nodes, early = len(times), np.flatnonzero(times < periods - 1)
    felt_from = sparse.csr_array((np.ones(len(early)), (times[early] + 1, early)), (periods, nodes))
    rises = (felt_from @ shares).T.tocsr()
    rises.sort_indices()
    people = np.arange(nodes, dtype=np.uint32).repeat(np.diff(rises.indptr))
    lags = ends[people] - rises.indices
    kept = lags >= 0
    sizes = np.bincount(people[kept], minlength=nodes)
    starts = np.append(0, sizes.cumsum())
    # In integers, the running sum may wrap around and still leave each person's part exact.
    running = np.append(0, np.ceil(rises.data[kept] * 2.0**52).astype(np.int64).cumsum())
    so_far = np.minimum((running[1:] - running[starts[:-1]].repeat(sizes)) / 2.0**52, 1)
    return sparse.csr_array((so_far, lags[kept], starts), (nodes, periods))
