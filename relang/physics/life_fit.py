"""Maximum-likelihood fits of lifetime laws, with confidence bounds."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from relang.arrays import Array
from relang.physics.life_data import FitError, LifeData
from relang.physics.life_laws import Family, Law, log_likelihood

FEWEST_FOR_COMPETING = 10
_WIDEST = 20.0
"""A law wider than this (a Weibull shape under 0.05) is one that the data do not pin down."""
_FARTHEST = 100.0
"""A bound that lies beyond exp(±100) of its estimate is reported as absent."""

Cost = Callable[[Array], float]


class Estimate(NamedTuple):
    value: float
    low: float
    high: float

    def inverse(self) -> "Estimate":
        value, high, low = (1 / x if x else math.inf for x in self)
        return Estimate(value, low, high)


@dataclass(frozen=True, eq=False)
class Fit:
    laws: tuple[Law, ...]
    """One, or two that compete."""
    log_likelihood: float
    covariance: Array
    """Of each law's location and ln(width) in turn; zero for a fixed width."""
    free: int
    widening: float = 1.0
    """Bartlett's factor on the χ² quantile and on `covariance`, which allows for few failures."""

    @property
    def aic(self) -> float:
        return 2 * self.free - 2 * self.log_likelihood


def fit_law(data: LifeData, family: Family, width: float | None = None) -> Fit:
    """`width` fixes the law's width: 1 / shape, or sigma."""
    if data.failures == 0:
        raise FitError("no unit failed, so no law can be fitted")
    if not data.lower.any():
        raise FitError(
            "every unit had failed when it was first inspected, so the life may be any shorter time"
        )
    width = 1.0 if family == "exponential" else width
    if width is None:
        return _fit_both(data, family)
    fixed = width

    def cost(x: Array) -> float:
        return -log_likelihood([Law(family, float(x[0]), fixed)], data)

    location = _weibull_location(data, width)
    if family == "lognormal" or data.within.any():
        location = _minimise_along(lambda x: cost(np.array([x])), location, width)[0]
    best = np.array([location])
    covariance = np.diag([_covariance(cost, best, np.array([width]))[0, 0], 0.0])
    return Fit((Law(family, location, width),), -cost(best), covariance, 1)


def _weibull_location(data: LifeData, width: float) -> float:
    """Exact without intervals, and a start with them."""
    log_exposure = special.logsumexp(np.log(data.middle) / width, b=data.count)
    return float(width * (log_exposure - math.log(data.failures)))


def _fit_both(data: LifeData, family: Family) -> Fit:
    hint = "fit --dist exponential, or fix the shape from experience with --shape"
    if data.failures < 2:
        raise FitError(f"one failure is too little to fit both parameters of a {family} law", hint)
    if data.lower.max() <= data.upper.min():
        raise FitError(
            "all the failures may have happened at one moment, so their scatter is unknown", hint
        )

    def cost(x: Array) -> float:
        return -log_likelihood(_laws(family, x), data)

    scatter = float(np.ptp(np.log(np.concatenate([data.middle, data.lower[data.lower > 0]]))))
    starts = [
        np.array([_weibull_location(data, width), math.log(width)])
        for width in max(scatter, 1e-9) * 2.0 ** np.arange(-8, 3)
    ]
    best = _minimise(cost, min(starts, key=cost))
    if best[1] > math.log(_WIDEST):
        raise FitError("the share failed does not grow with time in these data", hint)
    # To first order this turns the bounds on a normal mean into Student's.
    widening = data.failures / (data.failures - 1.5)
    covariance = widening * _covariance(cost, best, _steps(best))
    return Fit(_laws(family, best), -cost(best), covariance, 2, widening)


def fit_competing(data: LifeData) -> Fit:
    """Two Weibulls whose hazards add, for failures whose causes are unknown; the flatter first."""
    hint = "fit one law, or give each failure's cause in a `mode` column"
    distinct = int(np.count_nonzero(~data.suspended))
    if data.failures < FEWEST_FOR_COMPETING or distinct < 5:
        raise FitError(
            f"two competing Weibulls need at least {FEWEST_FOR_COMPETING} failures at 5 different "
            f"times, and the data have {data.failures} at {distinct}",
            hint,
        )
    single = fit_law(data, "weibull")
    _, location, width = single.laws[0]
    late = math.log(np.quantile(data.middle[~data.suspended], 0.8))

    def cost(x: Array) -> float:
        # The likelihood has no maximum: a mode can shrink to a spike on the last failure.
        spike = min(x[1], x[3]) < math.log(width / 200)
        return math.inf if spike else -log_likelihood(_laws("weibull", x), data)

    def is_sound(x: Array) -> bool:
        times, count = data.middle[~data.suspended], data.count[~data.suspended]
        first, second = (law.log_hazard(times) for law in _laws("weibull", x))
        caused = float(count @ special.expit(first - second))
        return (
            1.5 < caused < data.failures - 1.5
            and math.log(width / 150) < min(x[1], x[3])
            and max(x[1], x[3]) < math.log(_WIDEST)
            and -cost(x) > single.log_likelihood + 1e-3
        )

    starts = [
        np.array([location + flat * width, math.log(flat * width), at, math.log(width / steep)])
        for flat in (1.2, 3.0)
        for steep, at in ((2, location), (4, late), (10, math.log(data.middle.max())))
    ]
    found = [_minimise(cost, start) for start in starts if cost(start) < math.inf]
    sound = [x for x in found if is_sound(x)]
    if not sound:
        raise FitError("the data show no second mode: one Weibull explains them as well", hint)
    best = min(sound, key=cost)
    best = best if best[1] > best[3] else np.roll(best, 2)
    return Fit(_laws("weibull", best), -cost(best), _covariance(cost, best, _steps(best)), 4)


def _laws(family: Family, x: Array) -> tuple[Law, ...]:
    widths = np.exp(np.clip(x[1::2], -_FARTHEST, _FARTHEST))
    return tuple(Law(family, float(a), float(b)) for a, b in zip(x[::2], widths, strict=True))


def _steps(x: Array) -> Array:
    """For each parameter, a change that moves its law by about its own width."""
    return np.column_stack([np.exp(x[1::2]), np.ones(len(x) // 2)]).ravel()


def _minimise(cost: Cost, start: Array) -> Array:
    # The simplex needs no gradient where the cost is infinite; a restart undoes a collapse.
    for size in (0.5, 0.01):
        simplex = np.vstack([start, start + size * np.diag(_steps(start))])
        options = {"initial_simplex": simplex, "xatol": 1e-7, "fatol": math.inf, "maxfev": 3000}
        with np.errstate(invalid="ignore"):
            start = optimize.minimize(cost, start, method="Nelder-Mead", options=options).x
        start[1::2] = np.clip(start[1::2], -_FARTHEST, _FARTHEST)
    return start


def _minimise_along(
    cost: Callable[[float], float], start: float, step: float
) -> tuple[float, float]:
    """The place and value of a minimum, or of the lowest point seen if there is none."""
    with np.errstate(all="ignore"):
        found = optimize.minimize_scalar(
            lambda x: min(cost(start + (x - 1) * step), 1e300), bracket=(1.0, 1.1), tol=1e-8
        )
    if not math.isfinite(found.x):
        return start, cost(start)
    return float(start + (found.x - 1) * step), float(found.fun)


def _covariance(cost: Cost, best: Array, steps: Array) -> Array:
    """The inverse of the observed information."""
    size = 1e-3
    moves = np.diag(size * steps)
    information = (
        np.array(
            [
                [
                    cost(best + a + b)
                    - cost(best + a - b)
                    - cost(best - a + b)
                    + cost(best - a - b)
                    for a in moves
                ]
                for b in moves
            ]
        )
        / (2 * size) ** 2
    )
    if not np.isfinite(information).all() or np.linalg.eigvalsh(information)[0] < 1e-6:
        raise FitError(
            "the data are too few to pin the parameters down: many values fit equally well",
            "fit --dist exponential, or fix the shape from experience with --shape",
        )
    return np.asarray(np.linalg.inv(information) * np.outer(steps, steps))


def log_life_error(fit: Fit, index: int, score: float) -> float:
    """The standard error of ln(life) at a score of one of the laws."""
    gradient = np.array([1.0, score * fit.laws[index].width])
    own = slice(2 * index, 2 * index + 2)
    return math.sqrt(gradient @ fit.covariance[own, own] @ gradient)


def life_bounds(data: LifeData, fit: Fit, index: int, score: float, confidence: float) -> Estimate:
    """The life at a score: 0 gives the Weibull's scale and the lognormal's median."""
    family, location, width = fit.laws[index]
    best, error = location + score * width, log_life_error(fit, index, score)
    if len(fit.laws) > 1:
        return _normal_bounds(best, error, confidence)

    def profile(log_life: float) -> float:
        def cost(log_width: float) -> float:
            other = math.exp(min(max(log_width, -_FARTHEST), _FARTHEST))
            return -log_likelihood([Law(family, log_life - score * other, other)], data)

        if fit.free == 1:
            return cost(math.log(width))
        return _minimise_along(cost, math.log(max(width, abs(log_life - best) / 10)), 1.0)[1]

    return _ratio_bounds(profile, fit, best, error, confidence)


def width_bounds(data: LifeData, fit: Fit, index: int, confidence: float) -> Estimate:
    family, location, width = fit.laws[index]
    error = math.sqrt(fit.covariance[2 * index + 1, 2 * index + 1])
    if fit.free != 2:
        return _normal_bounds(math.log(width), error, confidence)

    def profile(log_width: float) -> float:
        other = math.exp(log_width)

        def cost(place: float) -> float:
            return -log_likelihood([Law(family, place, other)], data)

        start = min(location, _weibull_location(data, other), key=cost)
        return _minimise_along(cost, start, other)[1]

    return _ratio_bounds(profile, fit, math.log(width), error, confidence)


def _exponentials(*logs: float) -> Estimate:
    return Estimate(*(math.exp(x) if x < 700 else math.inf for x in logs))


def _normal_bounds(best: float, error: float, confidence: float) -> Estimate:
    reach = error * float(special.ndtri((1 + confidence) / 2))
    return _exponentials(best, best - reach, best + reach)


def _ratio_bounds(
    profile: Callable[[float], float], fit: Fit, best: float, error: float, confidence: float
) -> Estimate:
    """Where the profile of the cost, over a logarithm, has risen by half the χ² quantile."""
    quantile = float(special.ndtri((1 + confidence) / 2))

    def excess(x: float) -> float:
        # The root of the rise is nearly linear in x, so few steps find the crossing.
        rise = min(max(profile(x) + fit.log_likelihood, 0), 1e4)
        return math.sqrt(2 * rise / fit.widening) - quantile

    def bound(direction: float) -> float:
        inside, reach = best, 1.2 * quantile * error
        while excess(outside := best + direction * min(reach, _FARTHEST)) < 0:
            if reach > _FARTHEST:
                return direction * math.inf
            inside, reach = outside, 2 * reach
        return float(optimize.brentq(excess, inside, outside, xtol=1e-6 * error))

    if excess(best) > -0.9 * quantile:
        raise FitError(
            "the likelihood is too steep for its bounds to be found",
            "look for a time or a count that is wrong by orders of magnitude",
        )
    return _exponentials(best, bound(-1), bound(1))


def ends_at_a_failure(data: LifeData) -> bool:
    return bool(data.exact.any() and data.lower[data.exact].max() == data.lower.max())


def constant_rate_bounds(data: LifeData, confidence: float) -> Estimate:
    """The χ² bounds, for data without intervals. A test ended by time allows one more failure."""
    failures, tail = data.failures, (1 - confidence) / 2
    low = special.gammaincinv(failures, tail) if failures else 0.0
    high = special.gammainccinv(failures + (not ends_at_a_failure(data)), tail)
    return Estimate(*(float(events) / data.total_time for events in (failures, low, high)))
