"""Models: a rule for the weights of ties, and how the threshold on their sum is distributed."""

import hashlib
import math
from dataclasses import dataclass, replace
from enum import Enum
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sparkcg.errors import InputError, unknown
from sparkcg.kernels.data import Shape, Thresholds, TriggerLaw

# A distribution reaches the kernels as its quantiles, which bounds the error in F by 1 / CELLS.
CELLS = 2**14
_LEVELS = np.linspace(0, 1, CELLS + 1)
_POWERS = {"linear": 1.0, "concave": 0.5, "convex": 2.0}
PAPERS = ("linear", "concave", "convex", "majority")
_FORMS = {
    "constant": "constant:T with T from 0 to 1",
    "power": "power:A or power:A,Q with positive numbers, and Q up to 1",
    "beta": "beta:A,B with positive numbers",
    "ic": "ic:P for one chance P above 0 and up to 1, ic:degree for each tie's share of the weight "
    "into a node, or ic:weight for chances that the graph gives as weights",
    "lt": "lt for weights as shares, or lt:weight for weights as they are",
    "count": "count:C with a whole number C of at least 1",
}
_OTHER_NAMES = ["constant:T", "power:A", "power:A,Q", "beta:A,B", "ic:P", "ic:degree", "ic:weight"]
_OTHER_NAMES += ["lt", "lt:weight", "count:C"]


@dataclass(frozen=True, kw_only=True)
class Payoffs:
    """A model given by what a shared tie pays: `a` on the old product, `b` on the new one.

    Each is a positive number or a frozen SciPy distribution, drawn anew for every person.
    """

    a: Any
    b: Any


class Weighing(Enum):
    SHARES = "shares"  # of all the weight into a node
    AS_GIVEN = "lt:weight"
    COUNTED = "count"  # every tie weighs 1
    TRIES = "ic:P"  # under these three, a tie of chance p weighs -log(1 - p)
    SHARE_AS_CHANCE = "ic:degree"
    WEIGHT_AS_CHANCE = "ic:weight"


@dataclass(frozen=True, eq=False)
class Model:
    name: str
    thresholds: Thresholds
    submodular: bool
    triggers: TriggerLaw | None = None  # if reverse sampling applies
    weighing: Weighing = Weighing.SHARES
    chance: float | None = None  # of a try

    @property
    def random(self) -> bool:
        return self.thresholds.shape != Shape.CONSTANT

    @property
    def independent(self) -> bool:
        """Whether it is an Independent Cascade."""
        return self.thresholds.shape == Shape.EXPONENTIAL

    def chance_at(self, weights: NDArray[np.float64]) -> NDArray[np.float64]:
        """That a threshold is met by each of these weights, in its own units."""
        shape, parameter, quantiles, willing = self.thresholds
        if shape == Shape.CONSTANT:
            return (weights >= parameter).astype(float)
        if shape == Shape.EXPONENTIAL:
            return -np.expm1(-weights)
        if shape == Shape.TABLE:
            return np.interp(weights, quantiles, _LEVELS)
        return willing * np.minimum(weights, 1) ** (1 / parameter)

    @cached_property
    def token(self) -> str:
        """Names the thresholds that this model draws. Checkpoints store it."""
        shape, parameter, quantiles, willing = self.thresholds
        if self.weighing is not Weighing.SHARES:
            return f"{self.weighing.value} {self.chance or parameter!r}"
        if shape == Shape.CONSTANT:
            return f"constant:{parameter!r}"
        if shape == Shape.TABLE:
            # Rounded, since the last digits of a quantile differ between versions of SciPy.
            return hashlib.sha256(quantiles[::64].round(8).tobytes()).hexdigest()
        if willing < 1:
            return f"power:{1 / parameter!r},{willing!r}"
        names = {exponent: name for name, exponent in _POWERS.items()}
        return names.get(1 / parameter, f"power:{1 / parameter!r}")


def as_model(model: object) -> Model:
    if isinstance(model, str):
        return _named(model)
    if isinstance(model, Payoffs):
        return _from_payoffs(model)
    if _is_distribution(model):
        return _from_distribution(model)
    raise InputError(
        "A model is a name such as 'linear', a frozen SciPy distribution such as "
        f"scipy.stats.beta(1, 3), or sparkcg.Payoffs(a=..., b=...); got {type(model).__name__}."
        + (" To pick for several models, give --hedge." if isinstance(model, list | tuple) else "")
    )


def _named(text: str) -> Model:
    name = text.lower().replace(" ", "")
    name = "linear" if name == "lt" else name
    if name == "lt:weight":
        return replace(_power(name, 1.0), weighing=Weighing.AS_GIVEN)
    if name in ("ic:degree", "ic:weight"):
        return _cascade(name, Weighing(name))
    if name in _POWERS:
        return _power(name, _POWERS[name])
    if name == "majority":
        return _constant(name, 0.5)
    family, _, arguments = name.partition(":")
    if family not in _FORMS:
        raise unknown("model", text, [*PAPERS, *_OTHER_NAMES])
    try:
        numbers = [float(argument) for argument in arguments.split(",")]
    except ValueError:
        numbers = []
    match family, numbers:
        case "constant", [delta] if 0 <= delta <= 1:
            return _constant(name, delta)
        case "power", [exponent] if 0 < exponent < math.inf:
            return _power(name, exponent)
        case "power", [exponent, willing] if 0 < exponent < math.inf and 0 < willing <= 1:
            return _power(name, exponent, willing)
        case "ic", [chance] if 0 < chance <= 1:
            return _cascade(name, Weighing.TRIES, chance)
        case "count", [count] if 1 <= count < 2**31 and count.is_integer():
            return replace(_constant(name, count), submodular=count == 1, weighing=Weighing.COUNTED)
        case "beta", [a, b] if 0 < a < math.inf and 0 < b < math.inf:
            from scipy.special import betaincinv

            if b == 1:
                return _power(name, a)
            return _table(name, betaincinv(a, b, _LEVELS), a <= 1 < b)
    raise InputError(f"Model {text!r} is not valid. Write {_FORMS[family]}.")


def _power(name: str, exponent: float, willing: float = 1.0) -> Model:
    shortcuts = {1.0: Shape.UNIFORM, 0.5: Shape.SQUARE, 2.0: Shape.ROOT}
    shape = shortcuts.get(exponent, Shape.POWER)
    thresholds = Thresholds(int(shape), 1 / exponent, np.empty(0), willing)
    concave = exponent <= 1
    return Model(name, thresholds, concave, TriggerLaw(exponent, willing) if concave else None)


def _cascade(name: str, weighing: Weighing, chance: float | None = None) -> Model:
    """Ties of summed weight w all fail with chance exp(-w), which is an exponential threshold."""
    thresholds = Thresholds(int(Shape.EXPONENTIAL), 0.0, np.empty(0))
    return Model(name, thresholds, True, TriggerLaw(independent=True), weighing, chance)


def _constant(name: str, delta: float) -> Model:
    # With delta = 0 the spread is plain reachability, which is submodular.
    return Model(name, Thresholds(int(Shape.CONSTANT), float(delta), np.empty(0)), delta == 0)


def _table(name: str, quantiles: NDArray[np.float64], submodular: bool) -> Model:
    if not np.isfinite(quantiles).all():
        raise InputError(f"Model {name} has no quantiles. Check its parameters.")
    if quantiles[0] == quantiles[-1]:
        return _constant(name, quantiles[0])
    if 0 < quantiles[CELLS // 2] < 1:  # a SciPy distribution or payoffs may spell out a power
        exponent = round(math.log(0.5, quantiles[CELLS // 2]), 9)
        if exponent and np.allclose(quantiles, _LEVELS ** (1 / exponent), rtol=1e-8, atol=0):
            return _power(name, exponent)
    table = np.array(quantiles, dtype=np.float64)
    return Model(name, Thresholds(int(Shape.TABLE), 0.0, table), submodular)


def _has_concave_cdf(quantiles: NDArray[np.float64], tolerance: float = 1e-12) -> bool:
    """F is concave on [0, 1] exactly when its inverse starts at 0 and is convex."""
    return bool(quantiles[0] <= tolerance and np.diff(quantiles, 2).min() >= -tolerance)


def _is_distribution(candidate: object) -> bool:
    if not (hasattr(candidate, "ppf") or hasattr(candidate, "icdf")):
        return False
    # An unfrozen family such as scipy.stats.beta still lacks its parameters.
    return hasattr(candidate, "support") and not getattr(candidate, "numargs", 0)


def _describe(source: Any) -> str:
    if not hasattr(source, "dist"):
        return str(getattr(source, "name", source))
    arguments = [*map(str, source.args), *(f"{key}={value}" for key, value in source.kwds.items())]
    return f"{source.dist.name}({', '.join(arguments)})"


def _quantiles(source: Any, levels: NDArray[np.float64]) -> NDArray[np.float64]:
    if isinstance(source, Real):
        return np.full(len(levels), float(source))
    inverse = source.ppf if hasattr(source, "ppf") else source.icdf
    # SciPy puts a discrete distribution's quantile 0 one below its support.
    return np.asarray(np.clip(inverse(levels), *source.support()), dtype=np.float64)


def _from_distribution(distribution: Any) -> Model:
    name = _describe(distribution)
    low, high = distribution.support()
    if np.ndim(low) or not 0 <= low <= high <= 1:
        raise InputError(f"Thresholds lie in [0, 1], but {name} ranges over [{low}, {high}].")
    quantiles = _quantiles(distribution, _LEVELS)
    return _table(name, quantiles, _has_concave_cdf(quantiles))


def _check_payoff(label: str, payoff: Any) -> None:
    if isinstance(payoff, Real):
        valid = 0 < float(payoff) < math.inf
    else:
        # The median rules out a distribution that is mostly zero.
        valid = _is_distribution(payoff) and payoff.support()[0] >= 0 and payoff.median() > 0
    if not valid:
        raise InputError(
            f"Payoff {label} must be a positive number or a frozen SciPy distribution of "
            f"positive numbers; got {_describe(payoff)}."
        )


def _delta(a: NDArray[np.float64], b: NDArray[np.float64]) -> NDArray[np.float64]:
    with np.errstate(invalid="ignore"):
        # Two zero payoffs are a tie, and a tie adopts.
        return np.where(np.isinf(a), 1.0, np.where(a == 0, 0.0, a / (a + b)))


def _from_payoffs(payoffs: Payoffs) -> Model:
    a = payoffs.a
    b = payoffs.b
    _check_payoff("a", a)
    _check_payoff("b", b)
    name = f"payoffs(a={_describe(a)}, b={_describe(b)})"
    ordered = _delta(_quantiles(a, _LEVELS), _quantiles(b, 1 - _LEVELS))
    if isinstance(a, Real) or isinstance(b, Real):
        return _table(name, ordered, _has_concave_cdf(ordered))

    # Both are random: pair their quantiles on a golden-ratio lattice, which covers the square
    # far more evenly than random pairs would, and needs no random seed.
    per_cell = 256
    fine = 4 * CELLS
    midpoints = (np.arange(fine) + 0.5) / fine
    points = np.arange(CELLS * per_cell, dtype=np.int64)
    partners = ((points * (math.sqrt(5) - 1) / 2) % 1 * fine).astype(np.int64)
    old = _quantiles(a, midpoints)
    new = _quantiles(b, midpoints)
    deltas = np.sort(_delta(old[points * fine // len(points)], new[partners]))
    quantiles = np.concatenate([ordered[:1], deltas[per_cell::per_cell], ordered[-1:]])
    return _table(name, quantiles, _has_concave_cdf(quantiles[:: CELLS // 64], tolerance=1e-4))
