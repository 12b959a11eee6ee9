"""Headers that several kinds of table share, as aliases for `Columns`."""

_ID = "(id|no|nr|num|number|name)?"
AIRCRAFT = {
    f"(aircraft|tail|reg(istration)?|vehicle|bus|train|truck|asset|machine){_ID}": "aircraft"
}
UNIT = {f"(unit|serial|engine|item){_ID}|id": "unit"}
FORECAST = {
    "(predicted|forecast)?(rul|remaining(useful)?life)(days|mean|median)?|forecast": "rul",
    "(rul)?(low(er)?(bound)?|lo|min|[pq]0?5)(days)?": "rul_low",
    "(rul)?(high(er)?|upper(bound)?|hi|max|[pq]95)(days)?": "rul_high",
}
