"""The headings and codes that the readers know. book/reference/file-formats.md lists them."""

import re
import unicodedata
from functools import lru_cache
from typing import Any


def _set(text: str) -> frozenset[str]:
    return frozenset(word.replace("_", " ") for word in text.split())


UNITS = _set(
    "h hr hrs hours s sec seconds min minutes d days weeks months yr yrs years mi miles km"
)
UNITS |= _set("kms kilometres kilometers cycles")
_AGE = UNITS - _set("h s d min") | _set("time times age ages duration durations life lifetime")
_AGE |= _set("mileage odometer distance ttf tte rounds uptime runtime futime stime")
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
_ENDS = _set("end ended stop stopped exit removal removed until retired final current last")
_BOUND_FILLER = _AGE | _set("bound limit interval of the end endpoint age")
_UNIT = _set("unit vehicle serial id system machine asset sn truck car equipment item sample tail")
_UNIT |= _set("vin engine pump aircraft bus subject name")
_COUNT = _set("count counts qty quantity frequency freq n units number weights weight repairs")
#: Ordinary covariates, which may have two values without being taken for a hidden status.
COVARIATES = _set("supplier vendor manufacturer lot batch group phase variant model site location")
COVARIATES |= _set("temperature temp voltage volts load stress material design line plant version")
COVARIATES |= _set("region shift treatment brand size pressure speed humidity serial id name")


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
    text = " ".join(str(value).lower().replace("_", " ").split())
    return re.sub(r"(?<=\d)[.,]0+$", "", re.sub(r"(?<=\w)-(?=\w)", " ", text))


def core(heading: str) -> set[str]:
    """Return a heading's words outside any brackets."""
    return set(words(re.sub(r"\([^()]*\)|\[[^\[\]]*\]", " ", heading[:300])))


def role(heading: str) -> str:
    """Return what a heading suggests that its column holds, or nothing."""
    own = core(heading)
    if not own or len(own) > 7:
        return ""
    rest = own - _BOUND_FILLER
    if own == {"time", "2"} or rest in ({"upper"}, {"right"}, {"high"}, {"ub"}, {"hi"}):
        return "upper"
    if rest in ({"lower"}, {"left"}, {"low"}, {"lb"}, {"lo"}):
        return "lower"
    if "last" in own and own & {"inspected", "inspection"}:
        return "last inspected"
    if "cost" in own or own & {"costs", "price"} or own == {"amount"}:
        return "cost"
    if "downtime" in own or {"down", "time"} <= own or own & {"ttr", "outage"}:
        return "downtime"
    if own & _STARTS or {"in", "service", "date"} <= own or own == {"in", "service"}:
        return "start"
    if (own & _ENDS and "state" not in own) or own == {"to"}:
        return "end"
    if own & {"date", "timestamp"}:
        return "date"
    if own & _AGE and not own & _NOT_AGE and not re.search(r"\w/h\b", heading):
        return "age"
    if own & {"mode", "kind", "component", "cause", "part", "category", "subsystem"} or own in (
        {"type"},
        {"repair", "type"},
        {"failure", "type"},
    ):
        return "kind"
    if (own & _COUNT and own <= _COUNT | {"of", "in", "state", "no", "items"}) or own == {
        "no",
        "of",
        "units",
    }:
        return "count"
    if (own & _STATUS and own <= _STATUS | _STATUS_FILLER) or own in (
        {"e"},
        {"f", "s"},
        {"f", "or", "s"},
    ):
        return "status"
    if (own & _UNIT and own <= _UNIT | {"number", "no", "nr", "num"}) or own == {"s", "n"}:
        return "unit"
    in_brackets = set(words(heading)) - own
    if own <= _MAYBE_AGE or (in_brackets and in_brackets <= UNITS and "/" not in heading):
        return "maybe age"
    return ""


def hints_at_status(heading: str) -> bool:
    """Say whether a heading has any word that belongs to a status."""
    return bool(set(words(heading)) & (_STATUS | {"mode", "cause", "reason", "flag", "delta"}))
