"""Cells and names as text: how they are spelt, compared and sorted."""

import re
import unicodedata

SortKey = tuple[list[int | str], str]


def cell_text(value: object) -> str:
    if isinstance(value, float):
        value = None if value != value else int(value) if value.is_integer() else value
    return "" if value is None else str(value).strip()


def label_key(value: object) -> str:
    """What two cells share if they are one label: 7, 7.0 and a decimal 7.00 are."""
    text = cell_text(value)
    if "." not in text:
        return text
    if type(value).__name__ == "Decimal" and "E" not in text:
        return text.rstrip("0").rstrip(".")
    return re.sub(r"^(-?\d+)\.0+$", r"\1", text)


def natural(text: str) -> SortKey:
    """Sort key under which 9 comes before 10."""
    parts = re.split(r"([0-9]{1,18})", text)
    return [int(part) if i % 2 else part.casefold() for i, part in enumerate(parts)], text


def plain(name: str) -> str:
    """A column name without its case and stray spaces."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def words_of(name: str) -> list[str]:
    """The words of a column's name, in lower case: split at marks, digits and inner capitals."""
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())
