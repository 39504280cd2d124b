"""The page of `select-k`."""

from ...analysis.results.kinds import RuleResult
from ..document import Document
from ..text import subject, upper_text
from .blocks import Block, Columns, Facts, Heading, table
from .columns import by_series, chosen, field
from .estimates import path_blocks
from .facts import data_text, interval_kind, method_text

_MOST_WITH_PATHS = 6


def select_k_page(document: Document) -> list[Block]:
    blocks: list[Block] = []
    series = by_series(document.of(RuleResult))
    for results in series:
        if not (found := [result for result in results if not result.error]):
            continue
        columns: Columns[RuleResult] = {
            "rule": lambda r: r.k_rule or "",
            "k": chosen(field("k")),
            "threshold": chosen(field("threshold")),
            "tail index": chosen(field("estimate")),
            "lower": chosen(field("lower")),
            "upper": chosen(upper_text),
            "stable region": lambda r: "-" if r.error else "{first:,}-{last:,}".format(**r.region),
        }
        heading = (
            f"Rules for k on {subject(found[0])} ({data_text(found[0])}; {method_text(found[0])})"
        )
        blocks += [Heading(heading), table(results, columns, ["rule"])]
        blocks.append(Facts([("intervals", interval_kind(found[0]))]))
        if len(series) <= _MOST_WITH_PATHS:
            blocks += path_blocks(found[0], document.settings)
    return blocks
