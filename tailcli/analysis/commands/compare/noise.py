"""What `--tolerance noise` asks of the data behind a figure: their count, and their body."""

from collections.abc import Iterator, Mapping
from math import isclose, sqrt
from sys import float_info

from ....messages import Notice, amount
from .stored import Document

_STANDARD_ERRORS = 3
"""Two Poisson counts of one mean differ by more, in a given direction, once in 740 times."""
_ROUNDING, _ROUNDING_OF_SEARCH = 1e-6, 1e-4
"""How far two machines may differ. A filter or a regression is found by a search."""
_BODY_NAMES = {0.5: "median", 0.9: "upper decile"}


def _counts(result: Document, file_rows: int | None) -> dict[str, float]:
    """A result about sums, maxima or storms says little of its rows, so the files' count serves."""
    counts = {"values": result.get("n"), "observations": result.get("observations")}
    if result.get("group") is None and {"resample", "summed_by"} & result.keys():
        counts["rows"] = file_rows
    return {name: count for name, count in counts.items() if count is not None and count >= 0}


def missing_rows(
    before: Document, after: Document, file_rows: tuple[int | None, int | None]
) -> Iterator[Notice]:
    """Fewer values than Poisson noise explains, or a larger share of empty cells."""
    old, new = _counts(before, file_rows[0]), _counts(after, file_rows[1])
    for name in (name for name in old if name in new):
        if old[name] - new[name] > _STANDARD_ERRORS * sqrt(old[name] + new[name]):
            yield Notice(
                "rows-missing",
                f"Rows have gone missing: {new[name]:,} {name} are left of {old[name]:,}, which is "
                f"{1 - new[name] / old[name]:.0%} fewer.",
            )
            return
    (a, m), (b, n) = (
        (dropped := max(r.get("dropped") or 0, 0), dropped + max(r.get("n") or 0, 0))
        for r in (before, after)
    )
    if m and n:
        share = (a + b) / (m + n)
        if b / n - a / m > _STANDARD_ERRORS * sqrt(share * (1 - share) * (1 / m + 1 / n)):
            yield Notice(
                "rows-missing",
                f"Values have gone missing: {b:,} of {n:,} rows are empty, against {a:,} of {m:,}.",
            )


def shifted_body(before: Document, after: Document) -> Iterator[Notice]:
    """A quantile of the body whose two bands of noise do not overlap."""
    later = {each["level"]: each for each in after.get("body") or ()}
    for old in before.get("body") or ():
        if (new := later.get(old["level"])) is None:
            continue
        gap = max(new["lower"] - old["upper"], old["lower"] - new["upper"])
        if gap > _ROUNDING * abs(old["value"]):
            name = _BODY_NAMES.get(old["level"], f"quantile at {old['level']}")
            yield Notice(
                "body-shifted",
                f"The body of the data has shifted: its {name} went from {amount(old['value'])} "
                f"to {amount(new['value'])}. Check the unit and the currency.",
            )
            return


def _leaves(value: object, place: str) -> Iterator[tuple[str, float | None]]:
    """Every number of a result and every null, with words for where it stands."""
    if isinstance(value, Mapping):
        for name, inner in value.items():
            yield from _leaves(inner, f"{place}.{name}".lstrip("."))
    elif isinstance(value, list):
        for i, inner in enumerate(value):
            label = f"k={inner.get('k')}" if place == "path" else i
            yield from _leaves(inner, f"{place}[{label}]")
    elif value is None or (isinstance(value, int | float) and abs(value) <= float_info.max):
        yield place, value


def not_reproduced(before: Document, after: Document) -> Iterator[Notice]:
    """For two runs on the same bytes, with the same settings and model: any number that moved."""
    searched = {"filter", "regression", "trend"} & before.keys()
    rounding = _ROUNDING_OF_SEARCH if searched else _ROUNDING
    old, new = (dict(_leaves(result, "")) for result in (before, after))

    def differs(a: float | None, b: float | None) -> bool:
        if a is None or b is None:
            return a is not b
        return not isclose(a, b, rel_tol=rounding, abs_tol=1e-14)

    moved = [place for place in old if place in new and differs(old[place], new[place])]
    if moved:
        first = min(moved, key=lambda place: not place.startswith("selected"))
        a, b = ("null" if x is None else f"{x:.9g}" for x in (old[first], new[first]))
        others = f", and {len(moved) - 1:,} more moved" * (len(moved) > 1)
        yield Notice(
            "not-reproduced",
            f"The data, the settings and the model are unchanged, but {first} went from {a} to "
            f"{b}{others}. Check the versions of tailcli and of its libraries.",
        )
