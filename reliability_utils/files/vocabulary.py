"""The headings and codes that the readers know. book/reference/file-formats.md lists them.

A word that is added here must not change how a file was read without it. So a word with other
meanings goes in a weak set, which counts only where no usual heading does, or the values agree.
"""

import re
from collections.abc import Set
from functools import lru_cache

from .tables.words import UNITS, core, words


@lru_cache
def terms(text: str) -> frozenset[str]:
    """Return a set of words. An underscore stands for a space."""
    return frozenset(word.replace("_", " ") for word in text.split())


AGE = terms("""time times age ages duration durations life lifetime lifetimes mileage odometer
    distance ttf tte rounds uptime runtime futime stime""") | (set(UNITS) - terms("h s d min"))
#: These name a life more surely than "age" does, though they may name a status too.
LIFE = terms("survival surv lifespan endurance followup")
_MAYBE_AGE = terms("t hour day week month mile cycle usage use starts landings revolutions")
_WEAK_AGE = LIFE | terms("revs operations actuations flights tsn csn elapsed")
_MULTIPLES = terms("thousand thousands million millions of")
_NOT_AGE = terms("""per rate date downtime down labor labour cost speed id type status code limit
    mtbf mttr ttr warranty mean average""")
_PREFIXED = re.compile(r"(kilo|mega|giga|k|m)(h(ou)?rs|cycles|miles|revs|revolutions|rounds)")

FAILED = terms("failed failure failures fail fails event events observed dead death died broken")
#: Under these, a number is a count of failures and not a code.
FAILURES = FAILED - terms("event observed") | terms("""deaths returns returned claims cracked
    cracks defective defectives rejects rejected leaking leaks bad""")
SURVIVED = terms("""censored suspended suspension suspensions survived survivors survivor running
    working alive passed unfailed""")
#: Beside a count of failures, these count the units that did not fail.
SURVIVORS = SURVIVED | terms("surviving withdrawn censor good ok pass remaining runout runouts")
#: Tools disagree on what 1 and 0 mean under these.
CENSOR = terms("censor censoring cens")
STATE = terms("status state")
_STATUS = FAILED | SURVIVED | CENSOR | STATE | terms("outcome result condition")
_STATUS_FILLER = terms("""is was has did or f s flag code indicator type unit right still exact test
    current final end pass""")
#: The words of a heading that names the life and nothing else, as "Charge time" does not.
PLAIN_AGE = (
    AGE
    | FAILED
    | SURVIVED
    | LIFE
    | terms("""to at in out of or f s h state end since new total
    test service run operating use install on flight elapsed""")
)
#: Hints that a column is a status, though not of what its codes mean.
STATUS_HINTS = _STATUS | terms("""mode cause reason flag delta zustand ausfall ausgefallen etat
    statut panne estado fallo falla falha stato guasto censura censure zensiert""")
MODE = terms("mode modes cause mechanism")

FAILURE_CODES = terms("""f failed failure fail fails failing dead death died broken broke event
    exact observed uncensored not_censored complete_failure""")
SURVIVOR_CODES = terms("""s c suspended suspension susp suspend censored cens censor right_censored
    rc survived survivor surviving running still_running working operating ok alive pass passed
    success unfailed not_failed no_failure in_service good right rightcensored runout run_out""")
LEFT_CODES = terms("left left_censored leftcensored found_failed")
INTERVAL_CODES = terms("interval interval_censored intervalcensored")
YES, NO = terms("1 true t yes y"), terms("0 false f no n")
REPAIR_CODES = FAILURE_CODES | terms("r repair repaired replace replaced replacement fix fault")
END_CODES = SURVIVOR_CODES - {"right"} | terms("""e end ended stop exit retired retirement
    end_of_observation end_of_test end_of_history last_seen""")
START_CODES = terms("start entry enter entered begin")
#: Words of a cause that is no failure, or may not be.
REMOVALS = END_CODES | terms("""removed removal withdrawn lost sold scrapped preventive preventative
    planned scheduled pm no not none nff unknown other active service still installed""")

TRUNCATION = terms("truncation truncated trunc trun rtrunc truntime trunctime truncode trunccode")
_ENTRY = TRUNCATION | terms("entry entered enter tl tstart")
_ENTRY_FILLER = AGE | terms("left at date of to study delayed late")
_STARTS = terms("""start started begin entry entered install installed installation from
    commissioned commissioning manufacture manufactured delivered delivery purchase build built
    shipped sold""")
_BEGAN = terms("starting began begun beginning")
_ENDS = terms("end ended stop stopped exit removal removed until retired final current last")
_BOUND_FILLER = AGE | terms("bound limit interval of the end endpoint age")
_UNIT = terms("""unit vehicle serial id system machine asset sn truck car equipment item sample tail
    vin engine pump aircraft bus subject name""")
_COUNT = terms("""count counts qty quantity frequency freq n units number weights weight repairs
    anzahl cantidad quantite effectif aantal antal""")
#: These count units, unless they number the rows, weigh them, or count what a unit made or met.
WEAK_COUNT = terms("num wt pieces occurrences")
SHIPPED = terms("shipped shipments sold sales population")
TOTALS = SHIPPED | terms("n units qty quantity count total tested inspected sample size risk")
CUMULATIVE = terms("cumulative cum date")  # as in "Claims to date"
COUNT_FILLER = terms("number no of units count n qty quantity")
#: Ordinary covariates: the groups to which units belong, and measurements.
GROUPS = terms("""supplier vendor manufacturer lot batch group grp variant model site location
    design line plant region brand operator customer fleet country phase shift
    material version treatment sex gender colour color rownames""")
_CONDITIONS = terms("temperature temp voltage volts load stress pressure speed humidity")
_CONDITIONS |= terms("serial id name")
#: Under these, F and S are no statuses.
NO_STATUS = GROUPS | _CONDITIONS | {"size"}
_MEASURES = _CONDITIONS | terms("""celsius fahrenheit kelvin degrees deg mpa ksi psi bar kv rpm hz
    khz mhz kg lb lbs mm cm centimeters percent ph rh amps current power torque force strain dose
    length width depth thickness diameter rating cost price position trt treat severity priority
    altitude ambient vibration score grade class level rig station crew year month quarter rev
    revision firmware""")
COVARIATES = GROUPS | _MEASURES | {"size"}


def made_of(own: Set[str], needed: Set[str], allowed: Set[str]) -> bool:
    """Say whether a heading has one of the needed words, and otherwise only allowed ones."""
    return bool(own & needed) and own <= needed | allowed


def _is(own: set[str], *phrases: str) -> bool:
    return any(own == set(phrase.split()) for phrase in phrases)


def explains_numbers(heading: str) -> bool:
    """Say whether a heading names a covariate, as "Lot no." does and "Lot size" does not."""
    own = set(words(heading))
    labels = own <= GROUPS | terms("number no nr num code") and own - {"number", "num", "code"}
    explained = labels or own & _MEASURES or (suggests(heading) == "unit" and own != {"sample"})
    rate = re.search(r"%|\w/\w+[)\]]", heading)  # as in (m3/h)
    doubtful = own & (STATUS_HINTS | {"count", "qty", "quantity", "units"})
    return bool(explained or rate) and not doubtful


def is_entry(heading: str) -> bool:
    """Say whether a heading names the age at which watching began, and not just any start."""
    own = core(heading)
    return made_of(own, _ENTRY, _ENTRY_FILLER) or _is(own, "t 0", "time 0", "time in", "age in")


@lru_cache(maxsize=4096)
def suggests(heading: str) -> str:
    """Return what a heading suggests that its column holds, or nothing. The first match wins."""
    own = core(heading)
    if not own or len(own) > 7:
        return ""
    bracketed = set(words(heading)) - core(heading)
    prefixed = {word for word in own if _PREFIXED.fullmatch(word)}
    aged = (own & AGE or prefixed) and not re.search(r"\w/h\b", heading)
    to_date = words(heading)[-2:] == ("to", "date") and own & (AGE | FAILURES)
    lettered = re.fullmatch(r"(\w*[a-z])[._]?([LU])", heading)  # as in HoursL
    side = lettered[2] if lettered and suggests(lettered[1]) in ("age", "weak age") else ""
    matches = {
        "upper": made_of(own - prefixed, terms("upper right high ub hi"), _BOUND_FILLER)
        or _is(own, "time 2")
        or side == "U",
        "lower": made_of(own - prefixed, terms("lower left low lb lo"), _BOUND_FILLER)
        or side == "L",
        "last inspected": "last" in own and own & {"inspected", "inspection"},
        "cost": own & {"cost", "costs", "price"} or _is(own, "amount"),
        "downtime": own & {"downtime", "ttr", "outage"} or {"down", "time"} <= own,
        "kind": _is(own, "type", "repair type", "failure type"),
        "status": made_of(own, _STATUS, _STATUS_FILLER) or _is(own, "e", "f s", "f or s"),
        "start": (own & _STARTS and "since" not in own)
        or _is(own - {"date"}, "in service", "tstart"),
        "weak start": is_entry(heading) or (aged and own & _BEGAN and "since" not in own),
        "end": (own & _ENDS and not own & {"state", "since"})
        or _is(own, "to", "observed to", "tstop"),
        "date": own & {"date", "timestamp"} and not to_date,
        "age": aged and own & AGE and not own & _NOT_AGE,
        "count": made_of(own, _COUNT, terms("of in state no items")),
        "weak count": made_of(own, WEAK_COUNT | {"pcs"}, COUNT_FILLER)
        or _is(own, "group size", "number in group", "no in group"),
        "unit": made_of(own, _UNIT, terms("number no nr num")) or _is(own, "s n"),
        "maybe age": own <= _MAYBE_AGE
        or (bracketed and bracketed <= set(UNITS) and "/" not in heading),
        "weak age": (aged and (to_date or not own & _NOT_AGE))
        or made_of(own, _WEAK_AGE | _MAYBE_AGE, _MULTIPLES),
    }
    found = next((name for name, matched in matches.items() if matched), "")
    described = own & terms("mode cause kind component part category subsystem")
    return found or ("kind" if described else "")
