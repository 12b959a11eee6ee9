"""A life bank from records of lives, in any form: a Weibull fit, which forecasts from age."""

import numpy as np
from scipy.stats import CensoredData, weibull_min

from fleet_env.errors import InputError, quote, suggest
from fleet_env.files.tables.reports import inform
from fleet_env.files.tables.units import require_rate
from fleet_env.prognostics.bank import LifeBank
from fleet_env.prognostics.weibull import weibull_bank
from fleet_env.records.fitting import NoFit, fit_lives, require_failures
from fleet_env.records.lives import Lives, Records
from fleet_env.records.options import Options
from fleet_env.records.reading import read_records
from fleet_env.scenarios.lives import TableLives
from fleet_env.scenarios.schema import MAX_DAYS

LIVES_A_SPLIT = 1000


def build_bank(lives: TableLives) -> LifeBank:
    options = Options(lives.columns, lives.statuses, lives.threshold, lives.as_of, in_scenario=True)
    records = read_records(lives.paths, options)
    require_rate(records.unit, lives.per_day, f"{lives.path}: a life in {records.unit}")
    name, own = _chosen(records, lives)
    days = own.divided_by(lives.per_day)
    if days.oldest > MAX_DAYS:
        raise InputError(f"{lives.path}: a life should be from 0 to {MAX_DAYS:,} days")
    try:
        shape, scale = _fit(days)
    except NoFit as cause:
        raise InputError(f"{lives.path}: {cause}") from None
    inform(
        f"{lives.path}: {name} has shape {shape:.3g} and scale {scale:,.1f} days, at "
        f"{lives.per_day:g} of the file's unit a day"
    )
    return weibull_bank(shape, scale, LIVES_A_SPLIT, whole_days=False)


def _chosen(records: Records, lives: TableLives) -> tuple[str, Lives]:
    names = [name for name in records.parts if (lives.part or name).casefold() == name.casefold()]
    if not names:
        advice = suggest(lives.part or "", records.parts)
        raise InputError(f"{lives.path}: it has no kind of part {quote(lives.part)}, {advice}")
    if len(names) > 1:
        raise InputError(
            f"{lives.path}: it holds {len(names)} kinds of part, which are never pooled; set "
            f"lives.part, and {suggest('', names)}"
        )
    return names[0], records.parts[names[0]]


def _fit(days: Lives) -> tuple[float, float]:
    """SciPy fits plain lives: SurPyval is slow to import, and would move stored runs' lives."""
    exact = (days.lower == days.upper)[days.failed].all()
    if not exact or days.entry.any() or (days.counts != 1).any():
        return fit_lives(days)[:2]
    require_failures(days)
    censored = days.lower[~days.failed & (days.lower > 0)]
    return fit_weibull(np.sort(days.lower[days.failed]), np.sort(censored))


def fit_weibull(failures: np.ndarray, censored: np.ndarray) -> tuple[float, float]:
    """The likeliest shape and scale."""
    data = CensoredData(uncensored=failures, right=censored)
    shape, _, scale = weibull_min.fit(data, 1.5, floc=0, scale=failures.mean())
    return float(shape), float(scale)
