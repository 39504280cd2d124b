"""The page of `multivariate-test`."""

from functools import partial

from ...analysis.names import ADAPTIVE
from ...analysis.results.kinds import JointResult
from ...analysis.results.record import JsonObject, Record
from ..document import Document
from ..text import figure, level_text, p_text, percent, subject, upper_text
from .blocks import Block, Columns, Facts, Heading, Paragraph, Table, path_table, table
from .columns import chosen, field
from .facts import chosen_by_text, data_text, k_text, method_text, on_residuals, steered_fact

_MOST_PAIRS, _LARGEST_MATRIX = 21, 8
_SIZES: Columns[JointResult] = {"n": lambda r: f"{r.n:,}", "k": lambda r: figure(r.k)}


def margin_name(test: JointResult, margin: JointResult) -> str:
    return (margin.group if test.has("across") else margin.column) or ""


def joint_tests(results: list[JointResult]) -> list[tuple[JointResult, list[JointResult]]]:
    """Each joint test that has a verdict, with the margins that follow it."""
    return [
        (test, results[i + 1 : i + 1 + len(test.columns)])
        for i, test in enumerate(results)
        if test.has("verdict")
    ]


def joint_page(document: Document) -> list[Block]:
    blocks: list[Block] = []
    ci = percent(document.settings["ci"])
    for test, margins in joint_tests(document.of(JointResult)):
        level = f" at level {level_text(test.tau)}" if test.tau else ""
        level += " at level 1 - k/n" * (test.level == "intermediate")
        residuals = " of the residuals" * on_residuals(margins[0])
        method = f"{(test.get('method') or 'Hill')}, {test.covariance} covariance"
        if test.get("method") == ADAPTIVE:
            method = method_text(margins[0])
        each = "group" if test.has("across") else "column"
        across = f" across {test.across}" if test.has("across") else ""
        pooled = test.get("pooled_estimate")
        blocks += [
            Heading(
                f"Same {test.measure.replace('-', ' ')}{residuals}{level}? {subject(test)}{across}"
            ),
            Facts(
                [
                    ("verdict", test.verdict),
                    (
                        "test",
                        f"p {p_text(test.p_value)} (chi-square {figure(test.statistic)}, "
                        f"{test.df} df)",
                    ),
                    *[("pooled", f"{figure(pooled)}, if the groups are equal")] * bool(across),
                    *[("k", k_text(test))] * (not across),
                    *steered_fact(margins),
                    (
                        "method",
                        method
                        + ", allowing for clusters" * (test.dependence == "blocks")
                        + chosen_by_text(test),
                    ),
                    ("data", data_text(test).replace("values", "rows")),
                ]
            ),
            Paragraph(f"Each {each}, with {ci} intervals that hold for all {each}s at once:"),
            table(
                margins,
                {
                    each: partial(margin_name, test),
                    "estimate": chosen(field("estimate")),
                    "lower": chosen(field("simultaneous_lower")),
                    "upper": chosen(lambda row: upper_text(row, "simultaneous_upper")),
                    "tail index": chosen(field("gamma")),
                    **(_SIZES if across else {}),
                },
                [each],
            ),
            *_pairs(test, ci),
        ]
        if len(margins) <= _LARGEST_MATRIX and not across:
            rows = [
                [name, *(f"{x:.2f}" for x in row)]
                for name, row in zip(test.columns, test.tail_dependence, strict=True)
            ]
            top = test.tail_copula["k"]
            blocks += [
                Paragraph(f"Tail dependence (the share of the top {top:,} rows in common):"),
                Table(["column", *test.columns], rows, [0]),
            ]
        columns: Columns[Record] = {
            "statistic": field("statistic"),
            "p": lambda row: p_text(row.p_value),
        }
        if path := path_table(test, columns, whole="k_range" in document.settings):
            blocks += [Paragraph("The test for each k:"), *path]
    return blocks


def _pairs(test: JointResult, ci: str) -> list[Block]:
    pairs = sorted(test.pairs, key=lambda pair: pair["p_value"])[:_MOST_PAIRS]
    name, sign = ("ratio", " / ") if "ratio" in pairs[0] else ("difference", " - ")
    columns: Columns[JsonObject] = {
        "pair": lambda pair: sign.join(pair["columns"]),
        name: field(name),
        "lower": field("lower"),
        "upper": field("upper"),
        "Holm p": lambda pair: p_text(pair["p_holm"]),
        "verdict": lambda pair: "differ" * pair["differ"],
    }
    which = "Each pair" if len(pairs) == len(test.pairs) else f"The {len(pairs)} clearest pairs"
    return [
        Paragraph(f"{which}, with its own {ci} interval:"),
        table(pairs, columns, ["pair", "verdict"]),
    ]
