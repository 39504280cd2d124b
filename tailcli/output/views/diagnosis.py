"""The page of `diagnose`."""

from ...analysis.results.kinds import DiagnosisResult
from ..document import Document
from ..text import figure, p_text, subject
from .blocks import Block, Command, Facts, Heading, Paragraph, Table
from .facts import data_text
from .period import period_text

_TEST_NAMES = {
    "pareto_tail": "exactly Pareto above the threshold",
    "index_below_zero": "tail index of 0 or more",
    "shapiro_wilk": "normal (Shapiro-Wilk)",
    "kolmogorov_smirnov": "normal (Kolmogorov-Smirnov)",
    "clustering": "no clustering",
    "adf": "unit root (ADF)",
    "kpss": "steady level (KPSS, p within 0.01-0.1)",
}


_NOT_FOR_CLAIMS = ("shapiro_wilk", "kolmogorov_smirnov", "adf")


def diagnosis_blocks(result: DiagnosisResult) -> tuple[Facts, Table]:
    rows = [
        (_TEST_NAMES[name], figure(test["statistic"]), p_text(test["p_value"]))
        for name, test in result.tests.items()
        if not (result.claims and name in _NOT_FOR_CLAIMS or result.sorted and name == "clustering")
        and ("gev" not in result.suggestion or name == "clustering")
    ]
    return Facts(list(result.findings.items())), Table(["hypothesis", "statistic", "p"], rows, [0])


def diagnose_page(document: Document) -> list[Block]:
    blocks: list[Block] = []
    for result in (r for r in document.of(DiagnosisResult) if not r.error):
        blocks += [Heading(f"Diagnosis of {subject(result)} ({data_text(result)})")]
        findings, tests = diagnosis_blocks(result)
        period = [("period", period_text(result))] if result.has("years") else []
        blocks += [Facts([*findings.items, *period]), tests]
        blocks += [Paragraph("Run next:"), Command(result.next_command)]
    return blocks
