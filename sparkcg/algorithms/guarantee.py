"""What can be promised of an answer."""

from sparkcg.model import Model
from sparkcg.results import Guarantee


def greedy_guarantee(model: Model) -> Guarantee:
    """The paper's Theorem 3.2."""
    if model.submodular:
        return Guarantee(
            True, "greedy seeds reach 1 - 1/e (63%) of the best spread, less sampling error"
        )
    return Guarantee(False, "none, as this model is not submodular")
