"""Did the network matter? If it did not, the times could as well have been anybody's."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse, special

from sparkcg.fitting.estimation import Estimation
from sparkcg.fitting.exposure import exposure_of
from sparkcg.fitting.likelihood import Likelihood
from sparkcg.history import Launch
from sparkcg.kernels.data import Stream
from sparkcg.randomness import RandomStream
from sparkcg.support import progress

LEVEL = 0.05
SHUFFLES, ENOUGH = 199, 10  # stop once this many shuffles have gained as much
BEYOND_SHUFFLING = 1e-6


def p_value(gain: float, shares: sparse.csr_array, launches: Sequence[Launch], rng: int) -> float:
    """Besag and Clifford's sequential test on shuffled times, which is exact.

    For a gain that no shuffle would reach, it is chi-squared's with three degrees of freedom.
    That counts A and p as free though they mean nothing when Q = 0, and so errs high.
    """
    if (bound := float(special.chdtrc(3, 2 * gain))) < BEYOND_SHUFFLING:
        return bound
    random = RandomStream(rng, Stream.SHUFFLES)
    as_large = 0
    for count in range(1, SHUFFLES + 1):
        progress.report("Testing for a network effect", count, SHUFFLES)
        others = [shuffled(launch, random) for launch in launches]
        as_large += gain <= 0 or Estimation(Likelihood(exposure_of(shares, others))).gain >= gain
        if as_large == ENOUGH:
            return ENOUGH / count
    return (as_large + 1) / (SHUFFLES + 1)


def shuffled(launch: Launch, random: RandomStream) -> Launch:
    order = np.arange(len(launch.times))
    free = np.flatnonzero(~launch.given)
    order[free] = random.shuffled(free)
    return replace(launch, times=launch.times[order], followed=launch.followed[order])
