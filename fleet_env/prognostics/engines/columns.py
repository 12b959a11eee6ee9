"""The 26 columns of a C-MAPSS table, their usual headers, and its operating conditions."""

import numpy as np

from fleet_env.files.tables.columns import Columns

COLUMNS = [
    "unit",
    "cycle",
    *(f"setting{number}" for number in range(1, 4)),
    *(f"sensor{number}" for number in range(1, 22)),
]
# Table 2 of Saxena, Goebel, Simon and Eklund (2008).
SENSORS = (
    "t2", "t24", "t30", "t50", "p2", "p15", "p30", "nf", "nc", "epr", "ps30", "phi", "nrf", "nrc",
    "bpr", "farb", "htbleed", "nfdmd", "pcnfrdmd", "w31", "w32",
)  # fmt: skip

# Altitude (1,000 ft), Mach number and throttle angle of C-MAPSS's six operating conditions.
CONDITIONS = np.array(
    [[0, 0, 100], [10, 0.25, 100], [20, 0.7, 100], [25, 0.62, 60], [35, 0.84, 100], [42, 0.84, 100]]
)
CONDITION_TOLERANCE = np.array([1.0, 0.05, 5.0])

ENGINE_TABLE = Columns(
    COLUMNS,
    aliases={
        r"(unit|engine)(id|no|nr|num|number)?|id": "unit",
        r"(time)?(in)?cycles?|time": "cycle",
        r"(op(erational|erating)?set(ting)?|setting|parameter|os|op)0?(?P<n>\d)": r"setting\g<n>",
        r"(sensor(measure(ment)?)?|sm?)0?(?P<n>\d+)": r"sensor\g<n>",
        r"alt(itude)?": "setting1",
        r"mach(number)?": "setting2",
        r"tra": "setting3",
    }
    | {name: f"sensor{number}" for number, name in enumerate(SENSORS, 1)},
    by_position=True,
)
RUL_TABLE = Columns(["rul"], by_position=True)
