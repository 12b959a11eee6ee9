"""Observations written by hand from the documented encoding."""

import numpy as np

from fleet_env.fleet.observation import Layout


def morning(
    scenario, *, age=300, rul=None, failed_days=None, bookings=None, slots=None, grounded=(),
    stock=0, leased=0, returns=(),
):  # fmt: skip
    """A batch of one. Parts are keyed by (aircraft, component); `slots` holds days by aircraft."""
    layout = Layout(scenario)
    flat = np.zeros(layout.size, np.float32)
    view = {name: layout.view(flat, name) for name in layout.fields}
    horizon, known = scenario.lives.horizon, scenario.slots.known_days

    def squash(name, count):
        return count / (count + layout.fields[name].scale)

    view["age"][...] = squash("age", age)
    for name in ("rul", "rul_low", "rul_high", "booking_wait", "slot_wait"):
        view[name][...] = 1
    for part, days in ((rul or {}) | dict.fromkeys(failed_days or {}, 0)).items():
        view["rul"][part] = view["rul_low"][part] = view["rul_high"][part] = days / horizon
    for part, days in (failed_days or {}).items():
        view["failed"][part], view["failed_days"][part] = 1, squash("failed_days", days)
    for part, days in (bookings or {}).items():
        view["booking_wait"][part] = days / known
    for tail, waits in (slots or {}).items():
        for column, wait in enumerate(waits, 0 if waits[0] == 0 else 1):
            view["slot_wait"][tail, column], view["slot_room"][tail, column] = wait / known, 1
    view["grounded"][list(grounded)] = 1
    view["stock"][...], view["leased"][...] = squash("stock", stock), squash("leased", leased)
    counts = np.bincount(np.array(returns, int), minlength=scenario.repair_days)[1:]
    view["returns"][...] = squash("returns", counts)
    return flat[None], np.ones((1, scenario.parts * scenario.choices), bool)
