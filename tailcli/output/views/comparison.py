"""The page of `compare`."""

from collections.abc import Iterator, Sequence

from ...analysis.results.kinds import ComparisonResult
from ...analysis.results.record import JsonObject
from ..document import Document
from ..text import described, figure, percent
from .blocks import Block, Columns, Facts, Heading, Paragraph, table

_REASONS = {
    "not-reproduced": "moved though nothing changed",
    "rows-missing": "have lost rows",
    "body-shifted": "come from data that have shifted",
    "outside-interval": "have left the baseline's interval",
    "verdict-changed": "have another verdict",
    "vanished": "are gone",
    "no-estimate": "have no estimate on either side",
}
_FIELDS = {
    "lower": "lower limit",
    "upper": "upper limit",
    "predictive_estimate": "predictive",
    "per_year": "a year",
    "predictive_per_year": "predictive a year",
}
_IN_CAUSES = ("k", "n")
_MOST_EXPLAINED = 10


def _signed(change: float | None) -> str:
    return "-" if change is None else f"{change:+.1%}"


def _change_text(changes: JsonObject) -> list[str]:
    def shown(value: object) -> object:
        return "unset" if value is None else f"{value:.6g}" if isinstance(value, float) else value

    return [
        f"{name} from {shown(c['baseline'])} to {shown(c['current'])}"
        for name, c in changes.items()
    ]


def _verdict(results: Sequence[ComparisonResult], tolerance: float | str) -> str:
    bound = "noise" if isinstance(tolerance, str) else percent(tolerance)
    reasons = {"beyond-tolerance": f"differ by more than {bound}", **_REASONS}
    seen = [text for status, text in reasons.items() if any(r.status == status for r in results)]
    if failed := sum(result.failed for result in results):
        return f"Failed: {failed} of {len(results)} results {' or '.join(seen)}"
    return f"Passed: no result differs by more than {bound}"


def _further_moves(result: ComparisonResult) -> list[str]:
    moved = [
        f"{_FIELDS.get(each['field'], each['field'])} {_signed(each['change'])}"
        for each in result.figures[1:]
        if each["baseline"] != each["current"]
    ]
    if (path := result.get("path_change")) and path["change"]:
        moved.append(f"the path by up to {_signed(path['change'])}, at k = {path['k']:,}")
    return moved


def _other_changes(result: ComparisonResult) -> list[str]:
    told = [name for name in _IN_CAUSES if None not in result.changes.get(name, {}).values()]
    others = {name: c for name, c in result.changes.items() if name not in told}
    return [*result.causes, *_change_text(others)]


def _what_was_judged(results: Sequence[ComparisonResult]) -> Iterator[Block]:
    judged = [result.judged_on for result in results if result.has("judged_on")]
    if judged and not any("body" in each for each in judged):
        used = [x for x in ("verdict", "interval", "count") if any(x in each for each in judged)]
        yield Paragraph(
            "The baseline is from an older release or a small sample, and holds no summary of the "
            f"body of the data. It is judged on its {' and its '.join(used)} alone, so a change of "
            "unit may go unseen. Store a new baseline when you can."
        )
    if any(not {"interval", "verdict"} & set(r.get("judged_on") or ["verdict"]) for r in results):
        yield Paragraph("A baseline without an interval cannot judge a move of its figure.")
    if results and results[0].get("inputs_changed") is False:
        yield Paragraph("The input files are the same as the baseline's, byte for byte.")


def compare_page(document: Document) -> list[Block]:
    results = sorted(document.of(ComparisonResult), key=lambda result: not result.failed)
    blocks: list[Block] = [Heading(_verdict(results, document.settings["tolerance"]))]
    failed = [result for result in results if result.failed][:_MOST_EXPLAINED]
    blocks += [Paragraph(f"{described(result)}: {result.message}") for result in failed]
    columns: Columns[ComparisonResult] = {
        "result": described,
        "baseline": lambda r: figure(r.baseline),
        "current": lambda r: figure(r.current),
        "change": lambda r: _signed(r.change),
        "in interval": lambda r: {None: "", True: "no", False: "yes"}[r.outside_interval],
        "status": lambda r: r.status,
    }
    blocks.append(table(results, columns, ["result", "in interval", "status"]))
    moved = [(described(r), "; ".join(x)) for r in results if (x := _further_moves(r))]
    changes = [(described(r), "; ".join(x)) for r in results if (x := _other_changes(r))]
    if results and results[0].settings_changes:
        changes.insert(0, ("settings", "; ".join(_change_text(results[0].settings_changes))))
    for caption, items in (("Also moved:", moved), ("Also changed:", changes)):
        blocks += [Paragraph(caption), Facts(items)] if items else []
    return [*blocks, *_what_was_judged(results)]
