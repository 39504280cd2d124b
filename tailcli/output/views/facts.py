"""How an estimate was made, and from which data, as lines of a page."""

from collections.abc import Callable, Sequence
from math import expm1

from ...analysis.names import ADAPTIVE, ESTIMATORS, GEV_ESTIMATORS
from ...analysis.result_types import TailIndexResult
from ...analysis.results import JsonObject, Result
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
_MOST_PERIODS = 8
_RULES = {"auto": "chosen automatically", "fixed": "as given", "threshold": "counted"}


def data_text(result: Result) -> str:
    details = result.details
    values = value_name(result, plural=True) or ("claims" if "summed_by" in details else "values")
    parts = [f"{result.n:,} {values}"]
    if "events" in details:
        parts = [f"{result.n:,} storm peaks among {details['observations']:,} {values}"]
    if "year_start" in details:
        parts.append(f"in years from {MONTHS[result.year_start - 1]}")
    if details.get("quiet_periods") and "events" not in details:
        parts.append(f"{result.quiet_periods:,} without a loss and so 0")
    if "summed_by" in details:
        parts.append(f"rows summed by {result.summed_by}")
    if details.get("censored") is not None:
        parts.append(f"{details['censored']:,} censored")
    if result.dropped:
        parts.append(f"{result.dropped:,} missing dropped")
    if "in_money_of" in details:
        parts.append(f"in the money of {details['in_money_of']}")
    return ", ".join(parts)


def k_text(result: TailIndexResult) -> str:
    return f"{result.k:,} ({_RULES.get(result.k_rule or '', f'by the {result.k_rule} rule')})"


def fits_tail(result: TailIndexResult) -> bool:
    """Whether the figure comes from a fit, so that a tail index belongs beside it."""
    row = result.selected
    return row is not None and row.gamma is not None and row.get("note") != "inside-data"


def method_text(result: TailIndexResult) -> str:
    details = result.details
    if result.selected and result.selected.get("note") == "inside-data":
        return "the sample's own quantile, as the level is well inside the data"
    if details["estimator"] == ADAPTIVE:
        share = ", as a share of the total" * bool(details.get("steady_share"))
        return f"adaptive tail model, version {result.model_version}{share}"
    if details.get("method") == "gev":
        how = GEV_ESTIMATORS[details["estimator"] or "ml"]
        return f"generalized extreme-value law of block maxima, {how}"
    parts = [details["method"]] if "method" in details else []
    if details["estimator"]:
        parts.append(f"{ESTIMATORS[details['estimator']]} index")
        parts += [f"p = {details['p']:.4g}"] if "p" in details else []
        parts += ["bias-reduced"] if details["bias_reduction"] else []
    elif details.get("censored"):
        parts.append("Kaplan-Meier")
    return ", ".join(parts) + chosen_by_text(result)


def chosen_by_text(result: Result) -> str:
    flag = result.details.get("method_chosen_by")
    return f"; {flag} asks for a published method in place of the adaptive model" if flag else ""


def borrows_interval(result: TailIndexResult) -> bool:
    """Whether `lower` and `upper` are the adaptive model's, around another method's estimate."""
    exact = result.estimator is None and "own_interval" in result.details
    return result.interval == "calibrated" and result.estimator != ADAPTIVE and not exact


def interval_kind(result: TailIndexResult) -> str:
    kind = result.interval
    if borrows_interval(result):
        kind += ": the adaptive model's, not this method's"
    elif kind == "calibrated":
        kind = result.details.get("own_interval", kind)
    return kind + (", allowing for clusters" if result.dependence == "blocks" else "")


def own_interval_text(result: TailIndexResult) -> str:
    """Empty unless a named method's own interval is there, and is not the headline's."""
    if not (borrows_interval(result) and "own_interval" in result.details and result.selected):
        return ""
    return f"{interval_text(result.selected, 'own')} ({result.own_interval}, as published)"


def own_interval_fact(result: TailIndexResult) -> list[Fact]:
    return [("its own", text)] if (text := own_interval_text(result)) else []


def local_index(result: TailIndexResult) -> float | None:
    """Beside an estimate of the limiting index, that among the largest losses, if it is apart."""
    ours = None if "method" in result.details else result.details.get("adaptive_estimate")
    if ours is None or result.estimate is None:
        return None
    gap = abs(ours - result.estimate)
    return float(ours) if gap >= max(_INDEX_GAP, _INDEX_SHARE * abs(result.estimate)) else None


def on_residuals(result: Result) -> bool:
    return bool({"filter", "regression"} & set(result.details))


def expected_text(count: float | None) -> str:
    if count is None:
        return ""
    return f"{count:,.0f}" if count >= 10 else f"{count:.2g}"


def count_text(result: Result, observed: int, expected: float | None) -> str:
    """How many values are above something, against how many should be."""
    values = "storms" if "events" in result.details else value_name(result, plural=True)
    values = "residuals" if on_residuals(result) else values or noun(result, True)
    text = f"{observed:,} of the {values}"
    text += (
        f", brought to {result.details['trend']['year']}"
        if "trend" in result.details and not on_residuals(result)
        else ""
    )
    text += " as recorded" * bool(result.details.get("censored"))
    return text if expected is None else f"{text}, against {expected_text(expected)} expected"


def power_law_figure(details: JsonObject, name: str = "power_law_estimate") -> str:
    """Empty unless there is a second reading."""
    if name not in details:
        return ""
    return "infinite" if details[name] is None else figure(details[name])


def power_law_text(result: Result) -> str:
    details = result.details
    return (
        f"{power_law_figure(details)}, if the index of the top {details['power_law_k']:,} "
        f"({details['power_law_gamma']:.2f}) holds for good, which the data cannot rule out. "
        "The estimate rests on the tail thinning."
    )


def power_law_fact(result: Result) -> list[Fact]:
    return [("power law", power_law_text(result))] if power_law_figure(result.details) else []


def frequency_text(result: Result) -> str:
    law, rate = result.details["frequency"], result.details["losses_per_year"]
    if law == "fixed":
        return f"{round(rate):,} a year, fixed by the calendar"
    name = "Poisson" if law == "poisson" else "negative binomial"
    return f"{name}, {plain(rate)} a year, deviation {plain(result.details['count_sd'])}"


def level_digits(result: Result) -> Callable[[float | None], str]:
    """For a value that is read beside the estimate, where that is a level too."""
    return sharp(result.selected) if result.tau and result.selected else figure


def largest_fact(result: Result) -> list[Fact]:
    name, show = "largest" + f" {noun(result)}" * (not value_name(result)), level_digits(result)
    return [(name, given(result.details["largest"], show))] if "largest" in result.details else []


def next_text(result: Result) -> str:
    """As in "the next trading day (2019-12-02)"; empty unless the figure is the next period's."""
    details = result.details
    if "trend" in details and "method" in details:
        return str(details["trend"]["year"])
    if "next_period" not in details or "method" not in details:
        return ""
    text = f"the next {details['next_period']}"
    if "forecast_date" in details:
        return f"{text} ({details['forecast_date']})"
    return f"{text} after {details['forecast_after']}" if "forecast_after" in details else text


def long_run_text(result: Result) -> str:
    return f"{figure(result.details['long_run'])} ({interval_text(result.details, 'long_run')})"


def _conditioning(result: TailIndexResult) -> list[tuple[str, str]]:
    facts = []
    if model := result.details.get("filter"):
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
    if line := result.details.get("regression"):
        terms = " ".join(f"{x:+.4g} {name}" for name, x in line["coefficients"].items())
        facts.append(("regression", f"{line['intercept']:.4g} {terms}"))
        facts += [
            ("given", f"{name} = {x if isinstance(x, str) else typed(x)}")
            for name, x in line["at"].items()
        ]
    if trend := result.details.get("trend"):
        text = f"{trend['slope']:+.4g} a year ({trend['lower']:+.4g} to {trend['upper']:+.4g})"
        if "log_scale" in trend:
            rate, lower, upper = (
                expm1(trend[f"log_scale{end}"]) for end in ("", "_lower", "_upper")
            )
            text += f", and in the spread {rate:+.2%} ({lower:+.2%} to {upper:+.2%})"
        facts.append(("trend", text))
    if "spread" in result.details:
        facts.append(("spread", _spread_text(result)))
    return facts


def _spread_text(result: TailIndexResult) -> str:
    text = "constant: the values only shift" if result.spread == "constant" else "varying"
    if scales := result.details.get("regression", {}).get("log_scale"):
        text += ", with its log " + " ".join(f"{x:+.4g} {name}" for name, x in scales.items())
    if (p_value := result.details.get("spread_p_value")) is not None:
        text += f" (p {p_text(p_value)} for a constant one)"
    return text


def _fit(result: TailIndexResult) -> list[Fact]:
    row, adaptive = result.selected, result.estimator == ADAPTIVE
    assert row is not None
    items = []
    show = (
        sharp(row)
        if "above" not in result.details and "attachment" not in result.details
        else figure
    )
    if row.k is not None and result.estimator and row.get("note") != "inside-data":
        threshold = f"{'residual ' * on_residuals(result)}threshold {given(row.threshold, show)}"
        threshold += " in mid-record" * ("trend" in result.details and not on_residuals(result))
        threshold += f" of {result.details['given']}" if "given" in result.details else ""
        items.append(("k", f"{k_text(result)}, above the {threshold}"))
    if not fits_tail(result):
        return items
    if "method" in result.details:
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
    if row.get("endpoint") is not None:
        items.append(("endpoint", show(row.endpoint)))
    return items


def background(result: TailIndexResult) -> list[Fact]:
    """What holds whatever was asked."""
    items = [*_fit(result), ("method", method_text(result)), *_conditioning(result)]
    last = f", to {result.forecast_after}" if "forecast_after" in result.details else ""
    items.append(("data", data_text(result) + last))
    if "events" in result.details:
        threshold, index = given(result.event_threshold), result.extremal_index
        items.append(("storms", f"above {threshold}, with an extremal index of {index:.2f}"))
    if "years" in result.details:
        items.append(("period", period_text(result)))
    if "rate_from" in result.details:
        items.append(("rate", rate_text(result)))
    if "suggested_decluster" in result.details:
        items.append(("counted", counted_text(result)))
    return items


def _periods(results: Sequence[TailIndexResult]) -> list[Fact]:
    """That of several columns or groups: one line if they share it, else one each."""
    own = {subject(result): period_text(result, rate=False) for result in results}
    if len(set(own.values())) <= 1:
        return [("period", text) for text in set(own.values())]
    lines = [("period", f"{name}: {text}") for name, text in own.items()]
    rest = f"{len(lines) - _MOST_PERIODS:,} more; --format csv lists their years"
    return lines[:_MOST_PERIODS] + [("period", rest)] * (len(lines) > _MOST_PERIODS)


def shared_background(results: Sequence[TailIndexResult], more: Sequence[Fact] = ()) -> list[Block]:
    """Under a table of answers: in full if they share one fit, else what they have in common."""
    answered = [result for result in results if result.selected]
    if not answered:
        return []
    if any(power_law_figure(result.details) for result in answered):
        more = [("power law", POWER_LAW_NOTE), *more]
    if any(local_index(result) is not None for result in answered):
        more = [("at the top", LOCAL_INDEX_NOTE), *more]
    if any("trend" in r.details and "return_period_years" in r.details for r in answered):
        more = [("N years", f"a chance of 1 in N in {next_text(answered[0])}"), *more]
    if len({(result.column, result.group) for result in answered}) == 1:
        first = next((result for result in answered if fits_tail(result)), answered[0])
        methods = "; ".join(dict.fromkeys(map(method_text, answered)))
        items = [(name, methods if name == "method" else text) for name, text in background(first)]
        return [Facts([*more, *largest_fact(first), ("intervals", interval_kind(first)), *items])]
    items = [("method", "; ".join(dict.fromkeys(map(method_text, answered))))]
    if borrowing := [result for result in answered if borrows_interval(result)]:
        items.append(("intervals", interval_kind(borrowing[0]).partition(", allowing")[0]))
    details = answered[0].details
    items += [("fitted", text)] if (text := value_name(answered[0], plural=True)) else []
    items += (
        [("losses", f"rows summed by {details['summed_by']}")] if "summed_by" in details else []
    )
    items += _periods([result for result in answered if "years" in result.details])
    items += [
        (name, f"{subject(result)}: {text}")
        for result in {subject(r): r for r in answered[: 4 * _MOST_PERIODS]}.values()
        for name, text in _conditioning(result)
        if name == "trend"
    ]
    if "rate_from" in details:
        items.append(("rate", rate_text(answered[0], count=details["rate_from"] == "per-year")))
    if in_runs := [result for result in answered if "suggested_decluster" in result.details]:
        items.append(("counted", counted_text(in_runs[0])))
    if "in_money_of" in details:
        items.append(("money", f"that of {details['in_money_of']}"))
    return [Facts([*more, *items])]
