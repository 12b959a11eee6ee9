"""The role that a header suggests. Patterns match it in lower case and without punctuation."""

import re

from fleet_env.files.tables.column import DATES, NUMBERS, TEXT, plain_header
from fleet_env.files.tables.units import unit_of
from fleet_env.files.tables.vocabulary import ANY_UNIT, ID, INDEX

ROLES = (
    *("life", "status", "reason", "count", "lower", "upper", "entry"),
    *("failures", "survivors", "inspected", "part", "unit", "position", "serial"),
    *("date", "installed", "removed", "meter", "wear"),
)
GROUP, UNRELATED, TOTALS, TRUNCATION = "group", "unrelated", "totals", "truncation"

_AGE = "(time|age|life|hours?|hrs|days?|cycles?|miles|km|weeks?|months?|years?|t)"
_WATCH = "(obs.*|record.*|monitor.*|study)"
_OF = "(n|no|num|number|count|qty)?(of)?(units|parts|items)?"
MODE = "(fail(ure)?|fault|defect)?(modes?|mechanism)|(fail(ure)?|fault)(cause|type|code)|causeoff.*"
MODE += "|(root)?cause"
FAILURE = "fail|fault|breakdown|broke|defect|ausfall|panne|falla"
INSTALLED = "install|fitted|fitting|fit(?=date)|mounted|commission|inservice|deliver|einbau|pose"
METER = ".*(odo|(?<!kilo)(?<!dia)(?<!para)meter|cumul|counter|zaehler|zahler|stand$|tacho|smu).*"
EACH_LIFE = "life.*|.*(lifetime|between|gap|tbf|ttf|tofail|duration|onwing|lebensdauer).*"
EACH_LIFE += f"|{_AGE}(on(part|component)|since(install|fit|last).*)|(part|component){_AGE}"
_REMOVED = f"remov|replac|retire|scrap|decommission|ausbau|depose|{FAILURE}"
_REMOVED += "|outofservice|withdraw|return(?!(ed)?to)"
_STATUS = (
    ".*(status|state|event|censor|outcome|result|ereignis|zustand|statut|estado).*"
    "|(is|has|was)?(fail(ed|ure|ures)?|broken?|dead|death|died|suspen(ded|sion)|surviv(ed|or)"
    "|(still)?running|alive|observed|(un)?(planned|scheduled)|ausgefallen|ausfall|defekt)"
    "(flag|ind(icator)?|yn)?|cens|delta|fustat|e|c|fs|fors|sorf|action(type|taken)?"
    "|activity|(work|job|maint(enance)?|order|removal|record|transaction)type|aktion"
)
_ANY_KIND = {
    UNRELATED: f"{INDEX}|unnamed.*|obs|.*(cost|price|labou?r|downtime"
    "|manhours|repair(time|hours)|torepair|workorder|invoice|remaining|technician|mechanic).*"
    "|wo(no|id)?|rul"
    "|(notes?|comments?|remarks?|bemerkung)|(event|record|log|entry|job|order)(id|no|nr|number)",
    TOTALS: ".*(atrisk|cumul(ative)?(no|number)?(of)?(fail|event|count|percent)).*|nrisk",
    TRUNCATION: "trunc?(ation)?(code|type)|tr|righttrunc.*",
    "unit": ANY_UNIT,
    "serial": f"(part|component)?(serial{ID}|sn)|seriennummer",
    "position": f"(position|pos|slot|side|axle|wheel|einbauort){ID}",
    "part": "(failed|replaced)?(part|comp|component|item|assembly|module|subsystem|lru|product"
    f"|bauteil|teil|komponente|piece|composant|pieza|componente)(type|kind|desc(ription)?|{ID})"
    "(replaced|changed|removed|failed)?|(kind|type)ofpart|pn",
    GROUP: "(base|site|plant|depot|station|location|region|fleet|operator|customer|vendor|supplier"
    f"|manufacturer|make|batch|lot|group|grp|shift|line|country|sex|gender){ID}"
    "|temp.*|celsius|kelvin|volt.*|stress|load|pressure|humidity",
}
_BY_KIND = {
    DATES: {
        "installed": f".*({INSTALLED}).*|(date)?(start(ed)?|from|on|in)(date|time)?"
        "|(date)?(of)?(ship(ped|ment)?|sale|sold)(on|date)?",
        "removed": f".*({_REMOVED}).*|(date)?(end(ed)?|stop|to|off|out)(date|time)?",
        "date": ".*",
    },
    NUMBERS: {
        "lower": f"{_AGE}?(lower|low|lo|left|l|from|min)(bound|limit|end(point)?)?{_AGE}?|xl"
        f"|intervalstart|startofinterval|von"
        f"|last(seen|known)?(ok|good|working|sound|inspect(ed|ion))(at)?{_AGE}?",
        "upper": f"{_AGE}?(upper|high|hi|right|u|r|to|max)(bound|limit|end(point)?)?{_AGE}?|xr"
        f"|intervalend|endofinterval|(found(failed)?|failedby)(at)?{_AGE}?|bis",
        "entry": f"{_AGE}?(at)?(entry|enter(ed)?|(left)?trunc?(ation|ated)?|initial){_AGE}?|tl"
        f"|{_AGE}(at|when)(first(seen|obs.*|record.*)|{_WATCH}(start(ed)?|began))"
        f"|{_AGE}at(the)?(start|beginning)of{_WATCH}",
        "start": f"{_AGE}?(at)?(start|begin){_AGE}?|time[01]",
        "stop": f"{_AGE}?(at)?(stop|end|exit){_AGE}?|time2",
        "installed": f".*({INSTALLED.replace('|inservice', '')}).*|{_AGE}on",
        "meter": METER,
        "inspected": f"{_OF}(inspected|tested|examined)",
        "failures": f"{_OF}(fail(ed|ures?|s)?|events|deaths|cracked|returns)(count|qty)?|nevent",
        "survivors": f"{_OF}(censor(ed)?|suspen(ded|sions?)|surviv(ed|ors|ing)|running|unfailed"
        "|withdrawn|(not|un)(failed|cracked))(count|qty)?",
        "count": "n|counts?|qty|quantity|freq(uency)?|weights?|number|num|units|anzahl|menge|nombre"
        "|cantidad|wt|pcs|pieces"
        "|(n|no|num|number)(of|in)?(units|parts|items|state|group|cases)|(unit|part)count",
        "life": f"{EACH_LIFE}|.*(times?|age|distance|usage|laufzeit|alter|duree|zeit)"
        "(?<!voltage)(?<!damage)(?<!percentage)(?<!average)(?<!stage)(?<!leakage)"
        "|(time|age)(at|to|in|since|of).*|t|x|[tc]s[noi]|survival|(time|age)failed|interval",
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
