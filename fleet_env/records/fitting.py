"""A two-parameter Weibull by maximum likelihood, and the estimate that assumes no form."""

import warnings
from typing import Any, NamedTuple

import numpy as np

from fleet_env.records.lives import Lives

TOO_FEW = "a fit needs failures at two ages or more"
_MOST_INTERVAL_ENDS = 200


class Weibull(NamedTuple):
    shape: float
    scale: float
    shape_ci95: tuple[float, float]
    scale_ci95: tuple[float, float]


class NoFit(Exception):
    """These lives do not settle a shape and a scale. The message says why."""


def require_failures(lives: Lives) -> None:
    failures = lives.select(lives.failed & (lives.counts > 0))
    if not len(failures.upper) or not (np.ptp(failures.lower) or np.ptp(failures.upper)):
        raise NoFit(TOO_FEW)


def fit_lives(lives: Lives) -> Weibull:
    """The intervals are Wald's, on the logarithm of each parameter."""
    import surpyval  # it is slow to import, and brings a plotting library

    require_failures(lives)
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")  # what it warns of shows in the result
        try:
            model = surpyval.Weibull.fit(**_observations(lives.divided_by(lives.oldest)))
            shapes, scales = model.param_cb("beta"), model.param_cb("alpha") * lives.oldest
        except (ValueError, ArithmeticError) as error:
            raise NoFit(f"the lives do not settle a shape and a scale: {error}") from None
    found = [model.beta, model.alpha * lives.oldest, *shapes, *scales]
    if model.maximum != "verified" or not np.isfinite(found).all() or min(found) <= 0:
        raise NoFit("the lives do not settle a shape and a scale")
    shape, scale, *ends = map(float, found)
    return Weibull(shape, scale, (ends[0], ends[1]), (ends[2], ends[3]))


def share_failed(lives: Lives) -> tuple[np.ndarray, np.ndarray, str]:
    """Ages, the share that has failed by each, and the estimator's name."""
    import surpyval

    exact = (lives.lower == lives.upper)[lives.failed].all()
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        if exact:
            model = surpyval.KaplanMeier.fit(**_observations(lives))
        else:
            settings = _observations(_coarsened(lives))
            model = surpyval.Turnbull.fit(**settings, turnbull_estimator="Kaplan-Meier")
    known = np.isfinite(model.x) & np.isfinite(model.F)
    return model.x[known], model.F[known], "Kaplan-Meier" if exact else "Turnbull"


def _coarsened(lives: Lives) -> Lives:
    """Turnbull's estimate takes time with the square of the number of different ages."""
    if len(np.unique([lives.lower, lives.upper])) <= _MOST_INTERVAL_ENDS:
        return lives
    step = lives.oldest / _MOST_INTERVAL_ENDS
    lower, entry = (np.floor(each / step) * step for each in (lives.lower, lives.entry))
    return Lives(lower, np.ceil(lives.upper / step) * step, entry, lives.counts)


def _observations(lives: Lives) -> dict[str, Any]:
    """As SurPyval takes them, with equal rows counted together."""
    lives = lives.select((lives.counts > 0) & (lives.failed | (lives.lower > lives.entry)))
    lives = lives.select(np.lexsort(lives[:3]))
    firsts = np.flatnonzero(np.r_[True, np.any([each[1:] != each[:-1] for each in lives[:3]], 0)])
    lower, upper, entry = (each[firsts] for each in lives[:3])
    flags = np.select([np.isinf(upper), lower == upper, lower == entry], [1, 0, -1], 2)
    ages = np.column_stack(
        [np.where(flags == -1, upper, lower), np.where(flags == 1, lower, upper)]
    )
    counts = np.add.reduceat(lives.counts, firsts).astype(np.int64)
    settings = {"x": ages if (flags == 2).any() else ages[:, 0], "c": flags, "n": counts}
    return settings | ({"tl": entry} if entry.any() else {})
