"""How an estimate was made, and from which data, as lines of a page."""

from collections.abc import Callable, Sequence
from math import expm1, inf

from ...analysis.names import ADAPTIVE, ESTIMATORS, GEV_ESTIMATORS
from ...analysis.results.kinds import LayerResult, RiskResult, TailIndexResult, TotalResult
from ...spelling import option
from ..text import (
    figure,
    given,
    interval_text,
    noun,
    p_text,
    plain,
    sharp,
    subject,
    typed,
    value_name,
)
from .blocks import Block, Facts
from .period import MONTHS, counted_text, period_text, rate_text
from .predictive import any_apart, shared_facts

Fact = tuple[str, str]

POWER_LAW_NOTE = (
    "the figure if the large values keep their index for good, where the data cannot rule that out "
    "and it is over a quarter higher. The estimate rests on the tail thinning."
)
LOCAL_INDEX_NOTE = (
    "the index among the largest values, which the risk measures use. The estimate is of the "
    "index that the tail tends to."
)
_INDEX_GAP, _INDEX_SHARE = 0.05, 0.2
"""A smaller gap between the two moves a level ten times rarer by about a tenth, or is noise."""
_CAUSES = {
    "clusters": "clusters",
    "filter": "the filter's error",
    "regression": "the regression's error",
    "rate": "the yearly rate's error",
}
_MOST_PERIODS = 8
_RULES = {"auto": "chosen automatically", "fixed": "as given", "threshold": "counted"}


def data_text(result: TailIndexResult) -> str:
    values = value_name(result, plural=True) or ("claims" if result.has("summed_by") else "values")
    parts = [f"{result.n:,} {values}"]
    if result.has("events"):
        parts = [f"{result.n:,} storm peaks among {result.observations:,} {values}"]
    if result.has("year_start"):
        parts.append(f"in years from {MONTHS[result.year_start - 1]}")
    if result.get("quiet_periods") and not result.has("events"):
        parts.append(f"{result.quiet_periods:,} without a loss and so 0")
    if result.has("summed_by"):
        parts.append(f"rows summed by {result.summed_by}")
    if result.has("censored"):
        parts.append(f"{result.censored:,} censored")
    if result.has("unreported"):
        parts.append(f"{result.unreported:,} of them added for the early years' unlisted claims")
    if result.dropped:
        parts.append(f"{result.dropped:,} missing dropped")
    if result.has("in_money_of"):
        parts.append(f"in the money of {result.in_money_of}")
    return ", ".join(parts)


def one_fit(results: Sequence[TailIndexResult]) -> bool:
    return len({(result.column, result.group, result.working.member) for result in results}) == 1


def is_steered(result: TailIndexResult) -> bool:
    """Whether `--k auto` took the k at which a heavy-tail method comes near the adaptive model."""
    return result.k_rule == "auto" and result.get("estimator") in ("hill", "expectile", "lp")


def k_text(result: TailIndexResult) -> str:
    return f"{result.k:,} ({_RULES.get(result.k_rule or '', f'by the {result.k_rule} rule')})"


def steered_fact(results: Sequence[TailIndexResult]) -> list[Fact]:
    text = (
        "is steered towards the adaptive model, so their agreement is no second opinion; the "
        f"papers' own rules are {option('k', 'amse')}, stability and slices"
    )
    return [("automatic k", text)] * any(map(is_steered, results))


def comes_from_fit(result: TailIndexResult) -> bool:
    """Whether the figure comes from a fit, so that a tail index belongs beside it."""
    row = result.selected
    return row is not None and row.gamma is not None and row.get("note") != "inside-data"


def method_text(result: TailIndexResult) -> str:
    if result.selected and result.selected.get("note") == "inside-data":
        return "the sample's own quantile, as the level is well inside the data"
    if result.estimator == ADAPTIVE:
        share = ", as a share of the total" * bool(result.get("steady_share"))
        return f"adaptive tail model, version {result.model_version}{share}"
    if result.get("method") == "gev":
        how = GEV_ESTIMATORS[result.estimator or "ml"]
        return f"generalized extreme-value law of block maxima, {how}"
    parts = [result.method] if result.has("method") else []
    if result.estimator:
        parts.append(f"{ESTIMATORS[result.estimator]} index")
        parts += [f"p = {result.p:.4g}"] if result.has("p") else []
        parts += ["bias-reduced"] if result.bias_reduction else []
        if result.second_order and result.second_order.get("note") == "not-used":
            parts.append("but with b = 0, as the second-order estimates are noise")
    elif result.get("censored"):
        parts.append("Kaplan-Meier")
    return ", ".join(parts) + chosen_by_text(result)


def chosen_by_text(result: TailIndexResult) -> str:
    flag = result.get("method_chosen_by")
    return f"; {flag} asks for a published method in place of the adaptive model" if flag else ""


def borrows_interval(result: TailIndexResult) -> bool:
    """Whether `lower` and `upper` are the adaptive model's, around another method's estimate."""
    exact = not result.has("estimator") and result.has("own_interval")
    return result.interval == "calibrated" and result.estimator != ADAPTIVE and not exact


def interval_kind(result: TailIndexResult) -> str:
    kind = result.interval
    if borrows_interval(result):
        kind += ": the adaptive model's, not this method's"
    elif kind == "calibrated":
        kind = result.get("own_interval") or kind
    if result.interval != "calibrated" and (widened := _widened_for(result)):
        return f"{kind}, widened for {widened}"
    return kind + (", allowing for clusters" if result.dependence == "blocks" else "")


def _widened_for(result: TailIndexResult) -> str:
    """What a published interval allows for that its paper does not; empty if nothing."""
    *others, last = [_CAUSES[cause] for cause in result.get("own_widened_for") or ()] or [""]
    return f"{', '.join(others)} and {last}" if others else last


def own_kind(result: TailIndexResult) -> str:
    widened = _widened_for(result)
    return f"{result.own_interval}, {f'widened for {widened}' if widened else 'as published'}"


def own_interval_text(result: TailIndexResult) -> str:
    """Empty unless a named method's own interval is there, and is not the headline's."""
    if not (borrows_interval(result) and result.has("own_interval") and result.selected):
        return ""
    return f"{interval_text(result.selected, 'own')} ({own_kind(result)})"


def own_interval_fact(result: TailIndexResult) -> list[Fact]:
    return [("its own", text)] if (text := own_interval_text(result)) else []


def local_index(result: TailIndexResult) -> float | None:
    """Beside an estimate of the limiting index, that among the largest losses, if it is apart."""
    ours = None if result.has("method") else result.get("adaptive_estimate")
    if ours is None or not result.selected or result.estimate is None:
        return None
    gap = abs(ours - result.estimate)
    return float(ours) if gap >= max(_INDEX_GAP, _INDEX_SHARE * abs(result.estimate)) else None


def on_residuals(result: TailIndexResult) -> bool:
    return bool(result.get("filter") or result.get("regression"))


def expected_text(count: float | None) -> str:
    if count is None:
        return ""
    return f"{count:,.0f}" if count >= 10 else f"{count:.2g}"


def count_text(result: TailIndexResult, observed: int, expected: float | None) -> str:
    """How many values are above something, against how many should be."""
    values = "storms" if result.has("events") else value_name(result, plural=True)
    values = "residuals" if on_residuals(result) else values or noun(result, True)
    text = f"{observed:,} of the {values}"
    text += (
        f", brought to {result.trend['year']}"
        if result.has("trend") and not on_residuals(result)
        else ""
    )
    text += " as recorded" * bool(result.get("censored"))
    return text if expected is None else f"{text}, against {expected_text(expected)} expected"


def power_law_figure(result: TailIndexResult) -> str:
    """Empty unless there is a second reading."""
    if not result.has("power_law_k"):
        return ""
    return "infinite" if not result.has("power_law_estimate") else figure(result.power_law_estimate)


def power_law_fact(result: TailIndexResult, unit: str = "") -> list[Fact]:
    if not power_law_figure(result):
        return []
    index = f"the top {result.power_law_k:,}'s index, {result.power_law_gamma:.2f}"
    return [("power law", f"{power_law_figure(result)}{unit} if {index}, holds for good")]


def frequency_text(result: LayerResult | TotalResult) -> str:
    law, rate = result.frequency, result.losses_per_year
    if law == "fixed":
        return f"{round(rate):,} a year, fixed by the calendar"
    name = "Poisson" if law == "poisson" else "negative binomial"
    return f"{name}, {plain(rate)} a year, deviation {plain(result.count_sd)}"


def level_digits(result: TailIndexResult) -> Callable[[float | None], str]:
    """For a value that is read beside the estimate, where that is a level too."""
    return sharp(result.selected) if result.tau and result.selected else figure


def largest_fact(result: TailIndexResult) -> list[Fact]:
    name, show = "largest" + f" {noun(result)}" * (not value_name(result)), level_digits(result)
    return [(name, given(result.largest, show))] if result.has("largest") else []


def next_text(result: TailIndexResult) -> str:
    """When a forecast is for, as in "the next trading day (2019-12-02)"; else empty."""
    if result.has("trend") and result.has("method"):
        return str(result.trend["year"])
    if not result.has("next_period") or not result.has("method"):
        return ""
    text = f"the next {result.next_period}"
    if result.has("horizon"):
        text = f"the next {result.horizon} {result.next_period}s"
        return f"{text} after {result.forecast_after}" if result.has("forecast_after") else text
    if result.has("forecast_date"):
        return f"{text} ({result.forecast_date})"
    return f"{text} after {result.forecast_after}" if result.has("forecast_after") else text


def long_run_text(result: RiskResult) -> str:
    ends = {"lower": result.long_run_lower, "upper": result.long_run_upper}
    return f"{figure(result.long_run)} ({interval_text(ends)})"


def _conditioning(result: TailIndexResult) -> list[tuple[str, str]]:
    facts = []
    if model := result.get("filter"):
        checks = [p_text(test["p_value"]) for test in model["ljung_box"].values()]
        parameters = ", ".join(f"{name} {x:.3g}" for name, x in model["parameters"].items())
        facts += [
            ("ARMA-GARCH", parameters + ("" if model["converged"] else " (not converged)")),
            (
                "next period",
                f"mean {figure(model['next_mean'])}, deviation {figure(model['next_sd'])}",
            ),
            ("Ljung-Box", f"p {checks[0]} for the residuals, {checks[1]} for their squares"),
        ]
    if line := result.get("regression"):
        terms = " ".join(f"{x:+.4g} {name}" for name, x in line["coefficients"].items())
        facts.append(("regression", f"{line['intercept']:.4g} {terms}"))
        facts += [
            ("given", f"{name} = {x if isinstance(x, str) else typed(x)}")
            for name, x in line["at"].items()
        ]
    if trend := result.get("trend"):
        text = f"{trend['slope']:+.4g} a year ({trend['lower']:+.4g} to {trend['upper']:+.4g})"
        if "log_scale" in trend:
            rate, lower, upper = (
                expm1(trend[f"log_scale{end}"]) for end in ("", "_lower", "_upper")
            )
            text += f", and in the spread {rate:+.2%} ({lower:+.2%} to {upper:+.2%})"
        facts.append(("trend", text))
    if result.has("spread"):
        facts.append(("spread", _spread_text(result)))
    return facts


def _spread_text(result: TailIndexResult) -> str:
    text = "constant: the values only shift" if result.spread == "constant" else "varying"
    if scales := (result.get("regression") or {}).get("log_scale"):
        text += ", with its log " + " ".join(f"{x:+.4g} {name}" for name, x in scales.items())
    if (p_value := result.get("spread_p_value")) is not None:
        text += f" (p {p_text(p_value)} for a constant one)"
    return text


def _fit(result: TailIndexResult) -> list[Fact]:
    row, adaptive = result.selected, result.estimator == ADAPTIVE
    assert row is not None
    items = []
    show = figure if any(map(result.has, ("above", "attachment", "points"))) else sharp(row)
    if row.k is not None and result.estimator and row.get("note") != "inside-data":
        threshold = f"{'residual ' * on_residuals(result)}threshold {given(row.threshold, show)}"
        threshold += " in mid-record" * (result.has("trend") and not on_residuals(result))
        threshold += f" of {result.given}" if result.has("given") else ""
        items += [("k", f"{k_text(result)}, above the {threshold}"), *steered_fact([result])]
    if not comes_from_fit(result):
        return items
    if result.has("method"):
        items.append(
            (
                "tail index",
                figure(row.gamma) + f" among the largest {noun(result, True)}" * adaptive,
            )
        )
    if "location" in row:
        items += [("location", show(row.location)), ("scale", figure(row.scale))]
    elif row.get("scale") is not None and not adaptive:
        items.append(("scale", f"{figure(row.scale)} (generalized Pareto)"))
    # An interval that passes the endpoint's has allowed for a tail that goes on.
    reach = row.upper if isinstance(result, RiskResult) and result.tau else -inf
    if result.has("endpoint_upper") and reach is not None and reach <= result.endpoint_upper:
        ends = f"{show(result.endpoint_lower)} to {show(result.endpoint_upper)}"
        items.append(("endpoint", f"{show(row.endpoint)} ({ends}), if the fitted shape holds"))
    return items


def background(result: TailIndexResult) -> list[Fact]:
    """What holds whatever was asked."""
    return [*_fit(result), ("method", method_text(result)), *_of_data(result)]


def limits_fact(result: TailIndexResult) -> list[Fact]:
    if not (result.has("policy_limits") and result.has("method")):
        return []
    before = f"before the policy limits; for what is paid, add {option('after_limits', True)}"
    return [("figures", "for what the policies pay" if result.policy_limits == "after" else before)]


def _of_data(result: TailIndexResult) -> list[Fact]:
    items = _conditioning(result)
    items += limits_fact(result)
    if weights := result.get("weights"):
        held = ", ".join(f"{typed(x)} of {name}" for name, x in weights.items())
        items.append(("held" if result.get("transform") == "log-loss" else "weights", held))
    last = f", to {result.forecast_after}" if result.has("forecast_after") else ""
    items.append(("data", data_text(result) + last))
    if result.has("events"):
        threshold, index = given(result.event_threshold), result.extremal_index
        items.append(("storms", f"above {threshold}, with an extremal index of {index:.2f}"))
    if result.has("years"):
        items.append(("period", period_text(result)))
    if result.has("rate_from"):
        items.append(("rate", rate_text(result)))
    if result.has("suggested_decluster"):
        items.append(("counted", counted_text(result)))
    return items


def _periods(results: Sequence[TailIndexResult]) -> list[Fact]:
    """The period of several columns or groups: one line if they share it, else one each."""
    own = {subject(result): period_text(result, rate=False) for result in results}
    if len(set(own.values())) <= 1:
        return [("period", text) for text in set(own.values())]
    lines = [("period", f"{name}: {text}") for name, text in own.items()]
    rest = f"{len(lines) - _MOST_PERIODS:,} more; --format csv lists their years"
    return lines[:_MOST_PERIODS] + [("period", rest)] * (len(lines) > _MOST_PERIODS)


def _members(results: Sequence[TailIndexResult]) -> list[Fact]:
    """Side by side: each method with its own interval, and then whose the other limits are."""
    texts: dict[str, dict[str, None]] = {}
    for result in results:
        own = f"; own limits: {own_kind(result)}" if result.has("own_lower") else ""
        texts.setdefault(result.working.member, {})[method_text(result) + own] = None
    borrowed = "calibrated: the adaptive model's, stretched to hold each estimate"
    kinds = [borrowed] if any(map(borrows_interval, results)) else map(interval_kind, results)
    items = [(name, "; or ".join(each)) for name, each in texts.items()]
    return [*items, ("intervals", "; ".join(dict.fromkeys(kinds)))]


def shared_background(results: Sequence[TailIndexResult], more: Sequence[Fact] = ()) -> list[Block]:
    """Under a table of answers: in full if they share one fit, else what they have in common."""
    answered = [result for result in results if result.selected]
    if not answered:
        return []
    if any(power_law_figure(result) for result in answered):
        more = [("power law", POWER_LAW_NOTE), *more]
    more = [*shared_facts(answered, any_apart([r.selected for r in answered])), *more]
    if any(local_index(result) is not None for result in answered):
        more = [("at the top", LOCAL_INDEX_NOTE), *more]
    if any(r.has("trend") and r.has("return_period_years") for r in answered):
        more = [("N years", f"a chance of 1 in N in {next_text(answered[0])}"), *more]
    if one_fit(answered):
        first = next((result for result in answered if comes_from_fit(result)), answered[0])
        methods = "; ".join(dict.fromkeys(map(method_text, answered)))
        items = [(name, methods if name == "method" else text) for name, text in background(first)]
        return [Facts([*more, *largest_fact(first), ("intervals", interval_kind(first)), *items])]
    items = [("method", "; ".join(dict.fromkeys(map(method_text, answered))))]
    if borrowing := [result for result in answered if borrows_interval(result)]:
        items.append(("intervals", interval_kind(borrowing[0]).partition(", allowing")[0]))
    elif any(result.interval != "calibrated" for result in answered):
        items.append(("intervals", "; ".join(dict.fromkeys(map(interval_kind, answered)))))
    if answered[0].working.member:
        items = _members(answered)
    items += steered_fact([result for result in answered if comes_from_fit(result)])
    if len({(result.column, result.group) for result in answered}) == 1:
        return [Facts([*more, *items, *largest_fact(answered[0]), *_of_data(answered[0])])]
    items += [("fitted", text)] if (text := value_name(answered[0], plural=True)) else []
    items += (
        [("losses", f"rows summed by {answered[0].summed_by}")]
        if answered[0].has("summed_by")
        else []
    )
    items += _periods([result for result in answered if result.has("years")])
    items += [
        (name, f"{subject(result)}: {text}")
        for result in {subject(r): r for r in answered[: 4 * _MOST_PERIODS]}.values()
        for name, text in _conditioning(result)
        if name == "trend"
    ]
    if answered[0].has("rate_from"):
        items.append(("rate", rate_text(answered[0], count=answered[0].rate_from == "per-year")))
    if in_runs := [result for result in answered if result.has("suggested_decluster")]:
        items.append(("counted", counted_text(in_runs[0])))
    items += limits_fact(answered[0])
    if answered[0].has("in_money_of"):
        items.append(("money", f"that of {answered[0].in_money_of}"))
    return [Facts([*more, *items])]
