"""`annual-loss --by ... --total`: the sum of the groups' yearly totals, taken as independent."""

from collections.abc import Iterable, Sequence
from itertools import groupby

import numpy as np

from ...core.arrays import Floats
from ...core.model.answers import MODEL_VERSION, point
from ...core.model.draws import DRAWS
from ...core.totals.firm import Firm, MixedFirm
from ...core.totals.lattice import Law, Line
from ...core.totals.mixture import Mix
from ...core.totals.parts import Shared, some_of
from ...core.totals.programme import Programme
from ...core.totals.screening import rough_measure
from ...core.totals.treaty import Treaty
from ...data.frame import Frame
from ...messages import Notice, UsageError, listing
from ...spelling import option
from ..checks.totals import about_total_interval, infinite_mean
from ..fit.estimate import Ranged
from ..results.estimates import HowMade, Outlook, Period, Summed
from ..results.kinds import TotalResult
from ..results.labels import Subject
from ..results.record import Record, records
from .annual_loss import AnnualLoss, Question, with_undiversified
from .shared.rows import first_reasons
from .treaty.year import Year

_CURVES = 255
"""Of each group's drawn curves, so many are taken, in an order of its own."""
_BAD_YEAR = 0.005
"""The curves are ranked by their total at this chance. Any rare level ranks them much alike."""


class GroupTotals:
    """It follows the groups' own results, which `analysis` has given."""

    def __init__(self, analysis: object) -> None:
        if not isinstance(analysis, AnnualLoss):
            raise UsageError(
                f"{option('total', True)} adds up the groups of one fit; name one "
                f"{option('method')}, and drop {option('sensitivity')}."
            )
        whole = analysis.whole
        layers = whole.layers if isinstance(whole, Programme) else (whole._replace(net=False),)
        if (share := Programme(layers, whole.net).each_claim) is None:
            raise UsageError(
                f"{option('total', True)} adds up the groups claim by claim, so their layers must "
                "not overlap or have annual terms. Drop those, or it."
            )
        self._analysis, self._share = analysis, share

    def after(self, frames: Sequence[Frame], results: Sequence[TotalResult]) -> list[TotalResult]:
        """Each column's results, and then its totals: one for each level."""
        analysis, found = self._analysis, list[TotalResult]()
        levels = analysis.asked.levels()
        for name, own in groupby(frames, lambda frame: frame.name):
            groups, theirs = list(own), [result for result in results if result.column == name]
            each = len(analysis.questions)
            last = [theirs[each - len(levels) + i :: each] for i in range(len(levels))]
            with np.errstate(all="ignore"):
                fitted = not any(result.selected is None for result in theirs)
                tails = (analysis.fitted(analysis.spec.prepare(frame)) for frame in groups)
                lines = (
                    _Lines(self, (Year(x, analysis.terms, Treaty()) for x in tails))
                    if fitted
                    else None
                )
                found += theirs + [
                    self._total(groups, lines, Question(level, analysis.whole), parts)
                    for level, parts in zip(levels, last, strict=True)
                ]
        return found

    def shared(self, line: Line) -> Line:
        return (
            line[0] if self._analysis.whole == Treaty() else Shared(line[0], self._share)
        ), line[1]

    def mixes(self, line: Line) -> dict[float, Mix]:
        """For each yearly chance that is asked about, the curves that stand for a group's."""
        tails = (level.tail for level in self._analysis.asked.levels())
        mixes = {tail: Mix.of(*line, tail, self.shared(line)[0]) for tail in tails}
        return {tail: mix._replace(line=self.shared(mix.line)) for tail, mix in mixes.items()}

    def _total(
        self,
        frames: Sequence[Frame],
        lines: "_Lines | None",
        question: Question,
        parts: Sequence[TotalResult],
    ) -> TotalResult:
        analysis, names = self._analysis, [frame.group or "" for frame in frames]
        size, dropped = sum(f.size for f in frames), sum(f.dropped for f in frames)
        label = "(total)" if "total" in names else "total"
        subject = Subject(column=frames[0].name, group=label, n=size, dropped=dropped)
        labels = subject, *analysis.labels(question), Summed(groups=names)
        lacking = [r.group for r in parts if r.error and r.error.code != "infinite-mean"]
        if lacking or lines is None:
            message = (
                f"Group {listing(lacking)} has no estimate, so there is no total. Merge it with "
                f"another, or leave it out with {option('where')}."
            )
            return TotalResult.of(*labels, error=Notice("too-few-values", message))
        row, first = self._row(lines, question.level.tail), parts[0]
        pieces = lines.estimated.shortfall_parts(question.level.tail).tolist()
        shares = [
            {"group": name, "shortfall": piece, "share": piece / sum(pieces)}
            for name, piece in zip(names, pieces, strict=True)
            if sum(pieces) > 0
        ]
        made = HowMade(
            method=first.method,
            estimator=first.estimator,
            model_version=MODEL_VERSION,
            interval=first.interval,
            bias_reduction=False,
            dependence="iid",
        )
        total = TotalResult.of(
            *labels,
            made,
            Period(losses_per_year=sum(result.losses_per_year for result in parts)),
            Summed(shortfall=sum(pieces), shares=shares) if shares else None,
            Outlook(predictive=analysis.options.predictive or None),
            selected=row,
            warnings=[] if row.estimate is None else about_total_interval(row),
            error=infinite_mean() if row.estimate is None else None,
        )
        return with_undiversified(total, parts)

    def _row(self, lines: "_Lines", tail: float) -> Record:
        analysis = self._analysis
        outside = max((1 - analysis.options.ci) / 2, 0.5 / _CURVES * (1 + 1e-9))

        def ranged(estimate: Floats, drawn: Floats | None) -> Ranged:
            if drawn is None:
                return Ranged(estimate, estimate * np.nan, estimate * np.nan)
            lower, upper = point(drawn, outside), point(drawn, 1 - outside)
            return Ranged(estimate, np.minimum(lower, estimate), np.maximum(upper, estimate))

        drawn = lines.drawn
        total = ranged(
            lines.estimated.measure(analysis.of_law, tail),
            drawn.measure(analysis.of_law, tail) if drawn else None,
        )
        mean, columns = ranged(lines.estimated.mean, drawn.mean if drawn else None), {}
        if lines.ahead and analysis.of_law is Law.quantile:
            firm = MixedFirm([mixes[tail] for mixes in lines.ahead])
            columns["predictive_estimate"] = ahead = np.array([firm.quantile(tail)])
            total = total.about(ahead) if analysis.options.predictive else total
        reasons = [
            ("infinite-mean", ~np.isfinite(total.estimate)),
            ("no-interval", np.isnan(total.lower) | np.isnan(total.upper)),
            ("unbounded", total.upper == np.inf),
            ("no-mean", ~np.isfinite(mean.estimate)),
            ("mean-unbounded", ~np.isfinite(mean.upper)),
            ("sum-of-groups", np.ones(1, dtype=bool)),
        ]
        unset = dict.fromkeys(("k", "threshold", "gamma"), np.full(1, np.nan))
        return records(
            unset | total.columns() | mean.columns("mean") | columns, first_reasons(reasons, 1)
        )[0]


class _Lines:
    """The groups as one firm: by their estimates, their drawn curves and their predictive laws."""

    def __init__(self, totals: GroupTotals, years: Iterable[Year]) -> None:
        estimated, drawn, self.ahead = [], [], []
        rng = np.random.default_rng(0)
        for year in years:
            estimated.append(totals.shared((year.tail.law, year.count)))
            if every := year.drawn():
                # One from each stratum of rank: they spread as all the curves do, and among many
                # groups some get their most extreme one. Every fourth curve would not do, since the
                # scores are a Halton sequence. The shuffle makes the groups' doubts independent.
                order = rough_measure(*totals.shared(every), _BAD_YEAR, False).argsort()
                ranks = ((np.arange(_CURVES) + rng.random(_CURVES)) * DRAWS / _CURVES).astype(int)
                drawn.append(totals.shared(some_of(*every, rng.permutation(order[ranks]))))
            if year.tail.plan.adaptive:
                self.ahead.append(totals.mixes(year.drawn_ahead()))
        self.estimated = Firm(estimated)
        self.drawn = Firm(drawn) if len(drawn) == len(estimated) else None
