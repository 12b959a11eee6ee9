"""Headers that several kinds of table share, as aliases and fallbacks for `Columns`."""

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
FORECASTS = ("rul", "rul_low", "rul_high")
AGE_UNIT = (
    "(in)?(flight|operating|running|engine)?(days?|weeks|months|years|h|hrs|hours|fh|fc|cycles"
)
AGE_UNIT += "|landings|flights|starts|km|miles|mileage)"
AGE_SO_FAR = f"({AGE_UNIT}|time)(run|used|inservice|onwing|since(new|install(ed|ation)?|fitted))"
_GUESS = "(predicted|forecast(ed)?|est(imated)?|expected)?"
_LEFT = (
    f"{_GUESS}((rul|ttf|rem(aining)?(useful)?(life(time)?)?|residuallife|restlebensdauer"
    f"|restlaufzeit)({AGE_UNIT})?|({AGE_UNIT}|(useful)?life|time)(of)?(life)?"
    f"(left|rem(aining)?|togo|(to|until|till|before)fail(ure)?)({AGE_UNIT})?)"
)
FORECAST_HEADERS = FORECAST | {
    f"{_LEFT}|(predicted|forecast|expected)(fail(ure)?|endoflife)(on|date)?": "rul",
    f"({_LEFT})(low(er)?|min|[pq]0?5)({AGE_UNIT})?": "rul_low",
    f"({_LEFT})(high|upper|max|[pq]95)({AGE_UNIT})?": "rul_high",
}
# Fallbacks: each of these may also be the header of something else.
ID = "(id|no|nr|num|number|name|code|ref|tag)?"
VEHICLE = (
    "(aircraft|ac|airplane|plane|helicopter|tail|reg(istration)?|vehicle|veh|vin|bus|coach|car|van"
    "|train|tram|wagon|truck|lorry|tractor|trailer|crane|forklift|excavator|loco(motive)?|ship|boat"
    "|vessel|asset|machine|equip(ment)?|eq|rig|fleet(?=n)|plate"
    f"|fahrzeug|flugzeug|maschine|anlage|vehicule|vehiculo|maquina|equipo){ID}"
)
ANY_UNIT = f"{VEHICLE}|(unit|system|sys|engine|device|specimen|sample|subject|turbine){ID}|id"
INDEX = "row(names?|id|no|number)?|index|idx"
ANY_FORECAST = f"{_GUESS}rul(pred(icted|iction)?|forecast|est(imated?)?|hat)|predrul"
