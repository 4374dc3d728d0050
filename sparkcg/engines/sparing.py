"""A cluster that is spared the work which is cheaper than a job."""

from sparkcg.engines.base import Engine, Job, Part, Result
from sparkcg.kernels.data import Array

# Half a second of one core. Estimates of work are rough, and a job that fails to pay is soon
# followed by a hundred like it, so this is twice what Spark takes to start and end one.
WORTH_A_JOB = 5 * 10**7


class SparingEngine(Engine):
    def __init__(self, cluster: Engine, driver: Engine) -> None:
        self.name = cluster.name
        self._cluster = cluster
        self._driver = driver

    @property
    def memory(self) -> int:
        return self._cluster.memory

    def suited_to(self, work: float) -> Engine:
        return self._driver if work < WORTH_A_JOB else self._cluster

    def parts_for(self, work: float, *, even: bool = False) -> int:
        return self._cluster.parts_for(work, even=even)

    def job_cost(self, parts: int) -> float:
        return self._cluster.job_cost(parts)

    def run(self, job: Job[Part, Result]) -> list[Result]:
        return self._cluster.run(job)

    def sum(self, job: Job[Part, Array], total: Array) -> Array:
        return self._cluster.sum(job, total)

    def close(self, *, interrupted: bool = False) -> None:
        """The cluster closes both."""
