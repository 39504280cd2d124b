"""The table of `--sensitivity`, on a page and in the report."""

from collections.abc import Sequence
from itertools import groupby

from ...analysis.results.record import JsonObject
from ...analysis.results.result import Result
from ...analysis.results.variants import in_short, varied_field
from ..document import Document
from ..text import described, figure, interval_text, plain
from .blocks import Block, Columns, Facts, Heading, Paragraph, Table, table

CHECK_NOTE = (
    "Under exceeded are the values above a high quantile of each fit, against the number that it "
    "expects there. A poor fit is no second opinion."
)


def variants_table(rows: Sequence[JsonObject]) -> Table:
    """Those that could be made. The default comes first."""
    own = rows[0]["estimate"]

    def change(row: JsonObject) -> str:
        if row is rows[0] or not own or row["estimate"] is None:
            return ""
        share = (row["estimate"] - own) / abs(own)
        return f"{share:+,.0%}" if abs(share) >= 0.005 else "0%"

    def exceeded(row: JsonObject) -> str:
        if not (check := row["fit_check"]):
            return ""
        counts = f"{check['exceedances']:,} / {plain(check['expected_exceedances'])}"
        return f"poor: {counts}" if check["poor"] else counts

    columns: Columns[JsonObject] = {
        "variant": lambda row: row["variant"],
        "estimate": lambda row: "infinite" if row["infinite"] else figure(row["estimate"]),
        "change": change,
        "interval": lambda row: interval_text(row).replace("none", "").partition(", ")[0],
        "exceeded": exceeded,
    }
    return table([row for row in rows if _was_made(row)], columns, ["variant"])


def _was_made(row: JsonObject) -> bool:
    return row["estimate"] is not None or bool(row["infinite"])


def variants_notes(rows: Sequence[JsonObject]) -> Facts:
    """What each variant is, where its name does not say it all; or why it could not be made."""
    notes: dict[str, list[str]] = {}
    for row in rows[1:]:
        note = row["variant_note"] if _was_made(row) else f"not made. {row['error']}"
        if not (_was_made(row) and row["variant"] in note):
            notes.setdefault(note, []).append(row["variant"])
    return Facts(
        [
            (names[0], note + f" The same holds for {', '.join(names[1:])}." * (len(names) > 1))
            for note, names in notes.items()
        ]
    )


def variant_tables(results: Sequence[Result]) -> list[list[Result]]:
    """Each default with its variants. A series has its defaults first, then variant by variant."""
    tables = []
    for _, run in groupby(results, lambda result: (result.column, result.group)):
        series = list(run)
        count = sum(result.leads for result in series)
        tables += [series[i::count] for i in range(count) if len(series) > count]
    return tables


def sensitivity_blocks(document: Document) -> list[Block]:
    blocks: list[Block] = []
    for results in variant_tables(document.results):
        default, rows = results[0], in_short(results)
        what = "the yearly cost of " * (varied_field(default) == "per_year") + described(default)
        blocks.append(Heading(f"Sensitivity of {what}"))
        blocks += [Paragraph(default.sensitivity)] if default.has("sensitivity") else []
        blocks += [variants_table(rows)] if any(map(_was_made, rows)) else []
        blocks.append(variants_notes(rows))
    return [*blocks, Paragraph(CHECK_NOTE)] if blocks else []
