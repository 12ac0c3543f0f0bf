"""The headings and codes that the readers know. book/reference/file-formats.md lists them."""

import re
import unicodedata
from functools import lru_cache
from typing import Any


@lru_cache
def _set(text: str) -> frozenset[str]:
    return frozenset(word.replace("_", " ") for word in text.split())


_SPELLINGS = "h hr hrs hours, s sec seconds, min minutes, d days, weeks, months, yr yrs years"
_SPELLINGS += ", mi miles, km kms kilometres kilometers, cycles"
#: Each spelling of a unit, and its shortest.
UNIT_NAMES = {name: names.split()[0] for names in _SPELLINGS.split(",") for name in names.split()}
UNITS = frozenset(UNIT_NAMES)
_AGE = UNITS - _set("h s d min") | _set("time times age ages duration durations life lifetime")
_AGE |= _set("mileage odometer distance ttf tte rounds uptime runtime futime stime lifetimes")
_MAYBE_AGE = _set("t hour day week month mile cycle usage use starts landings revolutions")
_NOT_AGE = _set("per rate date downtime down labor labour cost speed id type status code limit")
_NOT_AGE |= _set("mtbf mttr ttr warranty mean average")

FAILED = _set("failed failure failures fail fails event events observed dead death died broken")
SURVIVED = _set("censored suspended suspension suspensions survived survivors survivor running")
SURVIVED |= _set("working alive passed unfailed")
#: Tools disagree on what 1 and 0 mean under these.
CENSOR = _set("censor censoring cens")
STATE = _set("status state")
VAGUE = _set("outcome result condition")
_STATUS = FAILED | SURVIVED | CENSOR | STATE | VAGUE
_STATUS_FILLER = _set("is was has did or f s flag code indicator type unit right still exact test")
_STATUS_FILLER |= _set("current final end pass")
#: Hints that a column is a status, though not of what its codes mean.
_STATUS_HINTS = _STATUS | _set("mode cause reason flag delta zustand ausfall ausgefallen etat")
_STATUS_HINTS |= _set("statut panne estado fallo falla falha stato guasto censura censure zensiert")

FAILURE_CODES = _set("f failed failure fail fails failing dead death died broken broke event")
FAILURE_CODES |= _set("exact observed uncensored not_censored complete_failure")
SURVIVOR_CODES = _set(
    "s c suspended suspension susp suspend censored cens censor right_censored rc"
)
SURVIVOR_CODES |= _set("survived survivor surviving running still_running working operating ok")
SURVIVOR_CODES |= _set("alive pass passed success unfailed not_failed no_failure in_service good")
YES, NO = _set("1 true t yes y"), _set("0 false f no n")
BLANKS = _set("na n/a nan null none * - -- – — #n/a <na> nat") | {""}

REPAIR_CODES = FAILURE_CODES | _set("r repair repaired replace replaced replacement fix fault")
END_CODES = SURVIVOR_CODES | _set("e end ended stop exit retired retirement end_of_observation")
END_CODES |= _set("end_of_test end_of_history last_seen")
START_CODES = _set("start entry enter entered begin")

_STARTS = _set("start started begin entry entered install installed installation from")
_STARTS |= _set("commissioned commissioning manufacture manufactured delivered delivery purchase")
_STARTS |= _set("build built shipped sold")
_ENDS = _set("end ended stop stopped exit removal removed until retired final current last")
_BOUND_FILLER = _AGE | _set("bound limit interval of the end endpoint age")
_UNIT = _set("unit vehicle serial id system machine asset sn truck car equipment item sample tail")
_UNIT |= _set("vin engine pump aircraft bus subject name")
_COUNT = _set("count counts qty quantity frequency freq n units number weights weight repairs")
_COUNT |= _set("anzahl cantidad quantite effectif aantal antal")
#: Ordinary covariates, which may have two values without being taken for a hidden status.
COVARIATES = _set("supplier vendor manufacturer lot batch group phase variant model site location")
COVARIATES |= _set("temperature temp voltage volts load stress material design line plant version")
COVARIATES |= _set("region shift treatment brand size pressure speed humidity serial id name")
COVARIATES |= _set("sex colour color operator customer fleet country")


@lru_cache(maxsize=4096)
def words(heading: str) -> tuple[str, ...]:
    """Split a heading into lower-case words, whatever its case, accents and punctuation."""
    plain = "".join(
        c for c in unicodedata.normalize("NFKD", heading) if not unicodedata.combining(c)
    )
    return tuple(
        re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", plain).lower())
    )


def code(value: Any) -> str:
    """Return a cell as a status code: lower case, with 1.0 as 1."""
    text = unicodedata.normalize("NFKC", str(value)).lower().replace("_", " ")
    text = re.sub(r"(?<=\w)\.$", "", " ".join(text.split()))
    return re.sub(r"(?<=\d)[.,]0+$", "", re.sub(r"(?<=\w)-(?=\w)", " ", text))


def core(heading: str) -> set[str]:
    """Return a heading's words outside any brackets."""
    return set(words(re.sub(r"\([^()]*\)|\[[^\[\]]*\]", " ", heading[:300])))


def _of(own: set[str], needed: frozenset[str], allowed: frozenset[str]) -> bool:
    """Say whether a heading has one of the needed words, and otherwise only allowed ones."""
    return bool(own & needed) and own <= needed | allowed


def _is(own: set[str], *phrases: str) -> bool:
    return any(own == set(phrase.split()) for phrase in phrases)


@lru_cache(maxsize=4096)
def role(heading: str) -> str:
    """Return what a heading suggests that its column holds, or nothing. The first match wins."""
    own = core(heading)
    if not own or len(own) > 7:
        return ""
    bracketed = set(words(heading)) - own
    aged = own & _AGE and not own & _NOT_AGE and not re.search(r"\w/h\b", heading)
    matches = {
        "upper": _of(own, _set("upper right high ub hi"), _BOUND_FILLER) or _is(own, "time 2"),
        "lower": _of(own, _set("lower left low lb lo"), _BOUND_FILLER),
        "last inspected": "last" in own and own & {"inspected", "inspection"},
        "cost": own & {"cost", "costs", "price"} or _is(own, "amount"),
        "downtime": own & {"downtime", "ttr", "outage"} or {"down", "time"} <= own,
        "kind": _is(own, "type", "repair type", "failure type"),
        "status": _of(own, _STATUS, _STATUS_FILLER) or _is(own, "e", "f s", "f or s"),
        "start": (own & _STARTS and "since" not in own)
        or _is(own - {"date"}, "in service", "tstart"),
        "end": (own & _ENDS and not own & {"state", "since"}) or _is(own, "to", "tstop"),
        "date": own & {"date", "timestamp"},
        "age": aged,
        "count": _of(own, _COUNT, _set("of in state no items")),
        "unit": _of(own, _UNIT, _set("number no nr num")) or _is(own, "s n"),
        "maybe age": own <= _MAYBE_AGE or (bracketed and bracketed <= UNITS and "/" not in heading),
    }
    found = next((name for name, matched in matches.items() if matched), "")
    described = own & {"mode", "kind", "component", "cause", "part", "category", "subsystem"}
    return found or ("kind" if described else "")


def hints_at_status(heading: str) -> bool:
    """Say whether a heading has any word that belongs to a status."""
    return bool(set(words(heading)) & _STATUS_HINTS)
