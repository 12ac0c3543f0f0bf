"""Split a long text with pandas, so that it reads as it would row by row, but far sooner."""

import io
import re
from functools import cache, partial
from itertools import zip_longest
from typing import Any

import numpy as np
import pandas as pd

from .headings import Finder, Top

#: Before version 3, pandas needs telling to round as Python does, so that equal cells stay equal.
_EXACT = {"float_precision": "round_trip"} if pd.__version__ < "3" else {}


def split(body: str, separator: str, top: Top, finder: Finder, points: bool) -> pd.DataFrame | None:
    """Split regular rows with pandas, which is far quicker. Return None if they are irregular.

    It converts the columns of plain numbers too, if ``points`` allows them a decimal point.
    """
    types: dict[int, Any] = {}
    sample = list(zip_longest(top.headings, *top.body, fillvalue=""))
    commas = any(re.fullmatch(r"[\d.]*\d,\d+", cell) for cells in top.body for cell in cells)
    padded = cache(partial(_has_leading_zeros, raw := body.encode()))
    for i, (heading, *cells) in enumerate(sample):
        plain = any(cells) and all(re.fullmatch(r"-?[\d.]*|inf", cell) for cell in cells)
        # A code such as 007, a name such as 1.10 and a count such as 1.200 must stay as written.
        expected, fractions = finder.expect(heading), any("." in cell for cell in cells)
        longest = max(map(len, cells), default=0)
        codes = plain and longest > 1 and not (fractions and expected) and padded()
        names = expected == "names" or not (expected or i) or (longest > 15 and not fractions)
        kept = codes or names or (expected == "whole" and fractions)
        if not (plain and points and separator == ",") or commas or kept:
            # Categories are quicker, but pandas converts them unless one is a word.
            worded = any(c.isalpha() and c.lower() not in ("true", "false", "inf") for c in cells)
            types[i] = "category" if worded and len(set(cells)) < 5 else object
    try:
        frame = pd.read_csv(
            io.BytesIO(raw),
            sep=separator,
            names=range(len(sample)),
            dtype=types,
            keep_default_na=False,
            na_values={i: [""] for i in range(len(sample)) if i not in types},
            skip_blank_lines=False,
            skipinitialspace=True,
            low_memory=False,
            **_EXACT,
        )
    except ValueError:
        return None
    # With fewer rows than lines, some quoted cells span lines, and lines must be counted.
    spans = '"' in body and len(frame) != body.count("\n") + (body[-1] != "\n")
    return None if spans else frame


def _has_leading_zeros(raw: bytes) -> bool:
    """Say whether any cell starts as 007 does. A regular expression would be slow."""
    text = np.frombuffer(b"\n" + raw + b"\n", np.uint8)
    # Commas, quotes, spaces and line ends all come before the hyphen, and digits after it.
    zeros = np.flatnonzero((text[:-1] < ord("-")) & (text[1:] == ord("0"))) + 1
    return bool(((text[zeros + 1] >= ord("0")) & (text[zeros + 1] <= ord("9"))).any())
