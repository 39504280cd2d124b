"""The page of `compare`."""

from ...analysis.results.kinds import ComparisonResult
from ...analysis.results.record import JsonObject
from ..document import Document
from ..text import figure, level_text, percent, question, subject
from .blocks import Block, Columns, Facts, Heading, Paragraph, table


def _compared(result: ComparisonResult) -> str:
    labels = [result.get("part"), result.get("forecaster"), result.get("rule")]
    matched = result.get("match_var")
    asked = level_text(matched) if matched else question(result)[1]
    return " ".join(filter(None, [subject(result), *labels, asked]))


def _change_text(changes: JsonObject) -> str:
    return "; ".join(
        f"{name} from {'unset' if c['baseline'] is None else c['baseline']} to "
        f"{'unset' if c['current'] is None else c['current']}"
        for name, c in changes.items()
    )


def compare_page(document: Document) -> list[Block]:
    results = document.of(ComparisonResult)
    tolerance = percent(document.settings["tolerance"])
    reasons = {
        "beyond-tolerance": f"differ by more than {tolerance}",
        "verdict-changed": "have another verdict",
        "vanished": "are gone",
        "no-estimate": "have no estimate on either side",
    }
    seen = [text for status, text in reasons.items() if any(r.status == status for r in results)]
    verdict = f"Passed: no result differs by more than {tolerance}"
    if failed := sum(result.failed for result in results):
        verdict = f"Failed: {failed} of {len(results)} results {' or '.join(seen)}"
    columns: Columns[ComparisonResult] = {
        "result": _compared,
        "baseline": lambda r: figure(r.baseline),
        "current": lambda r: figure(r.current),
        "change": lambda r: "-" if not r.has("change") else f"{r.change:+.1%}",
        "in interval": lambda r: {None: "", True: "no", False: "yes"}[r.outside_interval],
        "status": lambda r: r.status,
    }
    changes = [(_compared(r), _change_text(r.changes)) for r in results if r.changes]
    if results and results[0].settings_changes:
        changes.insert(0, ("settings", _change_text(results[0].settings_changes)))
    blocks: list[Block] = [
        Heading(verdict),
        table(
            sorted(results, key=lambda r: not r.failed),
            columns,
            ["result", "in interval", "status"],
        ),
    ]
    return [*blocks, Paragraph("Also changed:"), Facts(changes)] if changes else blocks
