"""Each kind of part's fit, and what follows from it."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from fleet_env.errors import InputError, suggest
from fleet_env.files.tables.reports import warn
from fleet_env.records.fitting import NoFit, Weibull, fit_lives
from fleet_env.records.lives import Lives, Records
from fleet_env.records.replacement import cheapest_age, mean_life

FORMAT, VERSION = "fit", 1
FEW_FAILURES = 10
_LEAST_SHAPE = 0.02  # below it the mean life overflows


class Prices(NamedTuple):
    """By kind of part. The empty name stands for every other kind."""

    planned: Mapping[str, float]
    failure: Mapping[str, float]

    def of(self, part: str) -> tuple[float, float] | None:
        planned, failure = (
            {name.casefold(): cost for name, cost in each.items()}.get(
                part.casefold(), each.get("")
            )
            for each in self
        )
        if planned is not None and failure is not None:
            return planned, failure
        if planned or failure:
            raise InputError(f"{part} needs both a --planned-cost and a --failure-cost")
        return None


def fit_records(records: Records, files: Sequence[Path], prices: Prices) -> dict[str, Any]:
    """A part that cannot be fitted has no shape or scale. If none can be, that is an error."""
    known = {name.casefold() for name in records.parts}
    for name in {*prices.planned, *prices.failure} - {""}:
        if name.casefold() not in known:
            raise InputError(f"no kind of part {name!r} has a cost, {suggest(name, records.parts)}")
    parts = {name: _part(lives, prices.of(name)) for name, lives in records.parts.items()}
    if not any(part["shape"] for part in parts.values()):
        name, part = next(iter(parts.items()))
        raise InputError(
            f"{' and '.join(map(str, files))}: {part['warnings'][0]}; {name} has "
            f"{part['failures']:,} failures among {part['units']:,} units"
        )
    for name, part in parts.items():
        for warning in part["warnings"]:
            warn(f"{name}: {warning}")
    return {
        "format": FORMAT,
        "version": VERSION,
        "files": [each.name for each in files],
        "unit": records.unit,
        "as_of": records.as_of and records.as_of.isoformat(),
        "parts": dict(sorted(parts.items())),
        "warnings": list(records.warnings),
    }


def _part(lives: Lives, costs: tuple[float, float] | None) -> dict[str, Any]:
    failures = int(lives.counts[lives.failed].sum())
    part: dict[str, Any] = {"units": int(lives.counts.sum()), "failures": failures}
    part |= dict.fromkeys([*Weibull._fields, "mean_life", "replacement"])
    try:
        weibull = fit_lives(lives)
    except NoFit as cause:
        return part | {"warnings": [str(cause)]}
    shape, scale = weibull.shape, weibull.scale
    part |= weibull._asdict() | {"mean_life": mean_life(max(shape, _LEAST_SHAPE), scale)}
    warnings = []
    if failures < FEW_FAILURES:
        warnings.append(f"{failures} failures are too few for a firm fit; go by the intervals")
    if scale > 2 * lives.oldest:
        warnings.append(
            f"the scale is far past the oldest age on record, {lives.oldest:,.6g}, and the fit "
            "is a guess beyond that age"
        )
    if weibull.shape_ci95[1] < 1:
        warnings.append(
            "the shape is below 1, so new parts fail more often than old ones and early "
            "replacement cannot pay"
        )
    elif weibull.shape_ci95[0] <= 1:
        warnings.append(
            f"the shape {'is near' if shape < 1.25 else 'could be'} 1, at which old parts fail no "
            "more often than new ones and early replacement cannot pay"
        )
    if costs:
        named = dict(zip(("planned_cost", "failure_cost"), costs, strict=True))
        part["replacement"] = named | cheapest_age(shape, scale, *costs)._asdict()
    return part | {"warnings": warnings}
