"""Columns that say which claim a row belongs to, told by their names."""

import re

from .labels import words_of

_CLAIM = (
    "claims?|clm|loss|event|accident|incident|occurrence|case|file|schadens?|schade|sinistres?|"
    "dossier|siniestro|sinistro|skade|szkod[ay]"
)
_NUMBER = "id|no|nr|nbr|num|number|nummer|numero|número|numéro|n|ref|reference|key|code|identifier"
_NAMED = re.compile(rf"({_CLAIM}) ?({_NUMBER})|({_NUMBER}) ?(de |du |of )?({_CLAIM})")
_VAGUE = re.compile(rf"{_CLAIM}|id|ref|reference")
"""Columns with such names may also hold a type of claim, or the label of a station."""
_NO_LABEL = re.compile(r"(n|no|nr|nbr|num|number) ?(of )?\w+s|\w+ ?code")
"""A count of claims, or their kind."""
_FEWEST_CLAIMS, _MOST_ROWS_EACH, _LEAST_REPEATED = 20, 10, 0.01
"""Fewer labels are groups, as are those of a vague column with more rows each. Fewer repeats than
this share hardly move a figure."""


def _plain(name: str) -> str:
    return " ".join(words_of(name))


def names_claim(name: str, is_text: bool) -> bool:
    """A column of numbers that is called just "claim" or "loss" holds amounts."""
    plain = _plain(name)
    if _NAMED.fullmatch(plain):
        return not _NO_LABEL.fullmatch(plain)
    return _VAGUE.fullmatch(plain) is not None and (is_text or plain in ("id", "ref", "reference"))


def repeats_matter(name: str, rows: int, labels: int) -> bool:
    if labels < _FEWEST_CLAIMS or rows - labels < max(_LEAST_REPEATED * rows, 1):
        return False
    return _NAMED.fullmatch(_plain(name)) is not None or rows <= _MOST_ROWS_EACH * labels
