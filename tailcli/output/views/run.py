"""What a page says of the run as a whole: its gates, and the files that it pooled."""

from ..document import Document
from .blocks import Block, Heading, Paragraph

MOST_FAILURES = 10
_MOST_FILES = 6


def gates_heading(document: Document) -> str:
    """Empty if there is no gate."""
    count, failed = len(document.gates), sum(not each.passed for each in document.gates)
    checks = f"{count:,} gate check{'s' * (count > 1)}"
    return f"Failed: {failed:,} of {checks}" if failed else f"Passed: {checks}" * bool(count)


def failure_lines(document: Document) -> list[str]:
    failures = document.failures
    more = len(failures) - MOST_FAILURES
    return failures[:MOST_FAILURES] + [f"{more:,} more; --format json lists them all."] * (more > 0)


def failed_gates(document: Document) -> list[Block]:
    lines = failure_lines(document)
    return [Heading(gates_heading(document)), *map(Paragraph, lines)] if lines else []


def pooled_files(document: Document) -> list[Block]:
    if document.pooled < 2:
        return []
    files = [f"{each['path']} ({each['rows']:,} rows)" for each in document.inputs]
    more = document.pooled - _MOST_FILES
    shown = ", ".join(files[: min(document.pooled, _MOST_FILES)]) + f" and {more:,} more" * (
        more > 0
    )
    return [Paragraph(f"The rows of {document.pooled:,} files are pooled: {shown}.")]


def rows_left_out(document: Document) -> str:
    """Empty without `--where`."""
    if not (conditions := document.settings.get("where")):
        return ""
    files = document.inputs[: document.pooled]
    kept, dropped = (sum(each.get(name, 0) for each in files) for name in ("rows", "left_out"))
    return f"Where {' and '.join(conditions)}: {kept:,} rows are kept, and {dropped:,} left out."
