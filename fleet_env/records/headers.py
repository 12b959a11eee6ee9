"""The role that a header suggests. Patterns match it in lower case and without punctuation."""

import re

from fleet_env.files.tables.units import unit_of
from fleet_env.records.column import DATES, NUMBERS, TEXT, plain_header

ROLES = (
    *("life", "status", "reason", "count", "lower", "upper", "entry"),
    *("failures", "survivors", "inspected", "part", "unit", "position", "serial"),
    *("date", "installed", "removed", "meter", "wear"),
)
GROUP, UNRELATED, TRUNCATION = "group", "unrelated", "truncation"

_ID = "(id|no|nr|num|number|name|code|ref|tag)?"
_AGE = "(time|age|life|hours?|hrs|days?|cycles?|miles|km|weeks?|months?|years?|t)"
_OF = "(n|no|num|number|count|qty)?(of)?(units|parts|items)?"
VEHICLE = (
    "(aircraft|ac|airplane|plane|tail|reg(istration)?|vehicle|veh|vin|bus|car|van|train|tram|truck"
    "|loco(motive)?|ship|vessel|asset|machine|equip(ment)?|eq|rig|fleet(?=n)|plate"
    f"|fahrzeug|flugzeug|maschine|anlage|vehicule|vehiculo|maquina|equipo){_ID}"
)
MODE = "(fail(ure)?|fault|defect)?(modes?|mechanism)|(fail(ure)?|fault)(cause|type|code)|causeoff.*"
FAILURE = "fail|fault|breakdown|broke|defect|ausfall|panne|falla"
INSTALLED = "install|fitted|fitting|fit(?=date)|mounted|commission|inservice|deliver|einbau|pose"
METER = ".*(odo|(?<!kilo)(?<!dia)(?<!para)meter|cumul|counter|zaehler|zahler|stand$|tacho|smu).*"
EACH_LIFE = "life.*|.*(lifetime|between|gap|tbf|ttf|tofail|duration|onwing|lebensdauer).*"
_REMOVED = f"remov|replac|retire|scrap|decommission|ausbau|depose|{FAILURE}"
_STATUS = (
    ".*(status|state|event|censor|outcome|result|ereignis|zustand|statut|estado).*"
    "|(is|has|was)?(fail(ed|ure|ures)?|broken?|dead|death|died|suspen(ded|sion)|surviv(ed|or)"
    "|(still)?running|alive|observed|(un)?(planned|scheduled)|ausgefallen|ausfall|defekt)"
    "(flag|ind(icator)?|yn)?|cens|delta|e|c|fs|fors|sorf|action(type|taken)?|activity"
    "|(work|job|maint(enance)?|order|removal|record|transaction)type|aktion"
)
_ANY_KIND = {
    UNRELATED: "row(names?|id|no|number)?|index|idx|unnamed.*|obs|.*(cost|price|labou?r|downtime"
    "|manhours|repair(time|hours)|workorder|invoice|remaining|technician|mechanic).*|wo(no|id)?|rul"
    "|(notes?|comments?|remarks?|bemerkung)|(event|record|log|entry|job|order)(id|no|nr|number)",
    TRUNCATION: "trunc?(ation)?(code|type)|tr|righttrunc.*",
    "unit": f"{VEHICLE}|(unit|system|sys|engine|device|specimen|sample|subject|turbine){_ID}|id",
    "serial": f"(part|component)?(serial{_ID}|sn)|seriennummer",
    "position": f"(position|pos|slot|side|axle|wheel|einbauort){_ID}",
    "part": "(failed|replaced)?(part|comp|component|item|assembly|module|subsystem|lru|product"
    f"|bauteil|teil|komponente|piece|composant|pieza|componente)(type|kind|desc(ription)?|{_ID})"
    "|(kind|type)ofpart|pn",
    GROUP: "(base|site|plant|depot|station|location|region|fleet|operator|customer|vendor|supplier"
    f"|manufacturer|make|batch|lot|group|grp|shift|line|country|sex|gender){_ID}"
    "|temp.*|celsius|kelvin|volt.*|stress|load|pressure|humidity",
}
_BY_KIND = {
    DATES: {
        "installed": f".*({INSTALLED}).*|(date)?(start(ed)?|from|on|in)(date|time)?",
        "removed": f".*({_REMOVED}).*|(date)?(end(ed)?|stop|to|off|out)(date|time)?",
        "date": ".*",
    },
    NUMBERS: {
        "lower": f"{_AGE}?(lower|low|lo|left|l|from|min)(bound|limit|end(point)?)?{_AGE}?|xl"
        f"|intervalstart|startofinterval|last(ok|good|inspect(ed|ion))(at)?{_AGE}?|von",
        "upper": f"{_AGE}?(upper|high|hi|right|u|r|to|max)(bound|limit|end(point)?)?{_AGE}?|xr"
        f"|intervalend|endofinterval|(found(failed)?|failedby)(at)?{_AGE}?|bis",
        "entry": f"{_AGE}?(at)?(entry|enter(ed)?|(left)?trunc?(ation|ated)?|initial){_AGE}?|tl"
        f"|{_AGE}(at|when)(first(seen|obs.*|record.*)|(obs.*|record.*|study)(start|began))",
        "start": f"{_AGE}?(at)?(start|begin){_AGE}?|time0",
        "stop": f"{_AGE}?(at)?(stop|end|exit){_AGE}?",
        "installed": f".*({INSTALLED.replace('|inservice', '')}).*|{_AGE}on",
        "meter": METER,
        "inspected": f"{_OF}(inspected|tested|examined)",
        "failures": f"{_OF}(fail(ed|ures?|s)?|events|deaths|cracked|returns)(count|qty)?|nevent",
        "survivors": f"{_OF}(censor(ed)?|suspen(ded|sions?)|surviv(ed|ors|ing)|running|unfailed)"
        "(count|qty)?",
        "count": "n|counts?|qty|quantity|freq(uency)?|weights?|number|num|units|anzahl|menge|nombre"
        "|cantidad|(n|no|num|number)(of|in)?(units|parts|items|state|group|cases)|(unit|part)count",
        "life": f"{EACH_LIFE}|.*(times?|age|distance|usage|laufzeit|alter|duree|zeit)"
        "(?<!voltage)(?<!damage)(?<!percentage)(?<!average)(?<!stage)(?<!leakage)"
        "|(time|age)(at|to|in|since|of).*|t|x|[tc]s[noi]|survival",
        "status": _STATUS,
        "wear": ".*(wear|crack|thickness|depth|degrad|increase|loss|drift|verschleiss).*",
    },
    TEXT: {
        "reason": f"{MODE}|.*(reason|cause|grund|ursache|motif|motivo|finding).*",
        "status": _STATUS,
    },
}


def role_of(header: str, kind: str) -> str | None:
    plain = plain_header(header)
    if kind == NUMBERS and re.search("date(?!d)|datum|fecha", plain):
        kind = DATES  # a spreadsheet's day numbers, or 20270325
    patterns = _BY_KIND.get(kind, {})
    for role, pattern in (patterns if kind == DATES else _ANY_KIND).items():
        if re.fullmatch(pattern, plain):
            return role
    found = next((role for role, each in patterns.items() if re.fullmatch(each, plain)), None)
    if kind == NUMBERS and found in (None, "status") and unit_of(header):
        return "life"
    return found


def is_known(header: str) -> bool:
    """Whether a cell reads like a header, and not like a title."""
    return len(header.split()) <= 4 and bool(
        role_of(header, NUMBERS) or role_of(header, TEXT) or plain_header(header) == "type"
    )
