"""Compare words whatever their spelling, and word the choices that only a caller can make."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

from pandas.api.types import is_list_like

from ..._checks import listing

#: When a reading of the table holds, and the keywords that choose it.
Reading = tuple[str, dict[str, Any]]

_SPELLINGS = "h hr hrs hours, s sec seconds, min minutes, d days, weeks, months, yr yrs years"
_SPELLINGS += ", mi miles, km kms kilometres kilometers, cycles"
#: Each spelling of a unit of measure, and its shortest.
UNITS = {name: names.split()[0] for names in _SPELLINGS.split(",") for name in names.split()}
BLANKS = {"", "na", "n/a", "nan", "null", "none", "*", "-", "--", "–", "—", "#n/a", "<na>", "nat"}


@lru_cache(maxsize=4096)
def words(heading: str) -> tuple[str, ...]:
    """Split a heading into lower-case words, whatever its case, accents and punctuation."""
    plain = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", heading))
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", plain)
    return tuple(re.findall(r"[^\W\d_]+|\d+", spaced.lower()))


def core(heading: str) -> set[str]:
    """Return a heading's words outside any brackets."""
    return set(words(re.sub(r"\([^()]*\)|\[[^\[\]]*\]", " ", heading[:300])))


def code(value: Any) -> str:
    """Return a cell as a code: lower case, with 1.0 as 1."""
    text = unicodedata.normalize("NFKC", str(value)).lower().replace("_", " ")
    text = re.sub(r"(?<=\w)\.$", "", " ".join(text.split()))
    return re.sub(r"(?<=\d)[.,]0+$", "", re.sub(r"(?<=\w)-(?=\w)", " ", text))


def listed(given: Any) -> list[Any]:
    """Return a keyword's one value, or several, as a list."""
    return [] if given is None else list(given) if is_list_like(given) else [given]


def quoted(items: Iterable[Any], most: int = 8) -> str:
    """List names or values for a message."""
    return listing(map(repr, items), most)


def offer(problem: str, *readings: Reading) -> str:
    """Word a problem, then each reading that fits, with its keywords ready to paste."""
    sentences = [problem]
    for condition, keywords in readings:
        arguments = ", ".join(f"{name}={value!r}" for name, value in keywords.items())
        sentences.append(f"If {condition}, pass {arguments}.")
    return " ".join(sentences)
