"""The page of `curve`."""

from math import log

from ...analysis.results.kinds import CurveResult
from ...analysis.results.record import Record
from ..document import Document
from ..text import by_whom, fitted_subject, percent, typed, upper_text
from .blocks import Block, Columns, Facts, Heading, Paragraph, table
from .columns import field
from .facts import background, interval_kind, largest_fact
from .predictive import any_apart, shared_facts

_ROWS = 15


def _sample(points: list[Record]) -> list[Record]:
    """Evenly spread in the log of the probability."""
    depths = [-log(point["probability"]) for point in points if point["probability"]]
    goals = (depths[-1] * i / (_ROWS - 1) for i in range(_ROWS))
    places = {min(range(len(depths)), key=lambda i: abs(depths[i] - goal)) for goal in goals}
    return [points[i] for i in sorted(places)]


def curve_page(document: Document) -> list[Block]:
    columns: Columns[Record] = {
        "amount": lambda point: typed(point["amount"]),
        "probability": field("probability"),
        "lower": field("lower"),
        "upper": upper_text,
        "per year": lambda point: field("per_year")(point) * ("per_year" in point),
        "limited mean": field("limited_mean"),
    }
    blocks: list[Block] = []
    for result in (r for r in document.of(CurveResult) if not r.error):
        points = result.points if "above" in document.settings else _sample(result.points)
        intervals = f"{percent(document.settings['ci'])}, {interval_kind(result)}"
        name = "predictive_per_year" if "per_year" in points[0] else "predictive_estimate"
        apart = any_apart(points, name)
        ahead = {"predictive" + " a year" * ("per_year" in points[0]): field(name)} if apart else {}
        blocks += [
            Heading(f"Probability of {fitted_subject(result)} above each amount{by_whom(result)}"),
            table(points, columns | ahead),
            Facts(
                [
                    *shared_facts([result], apart),
                    ("intervals", intervals),
                    *largest_fact(result),
                    *background(result),
                ]
            ),
        ]
        if len(points) < len(result.points):
            blocks.append(Paragraph(f"--format csv gives all {len(result.points):,} rows."))
    return blocks
