"""Why a stored figure may differ from today's: another model or default, or other data."""

from collections.abc import Iterator, Mapping
from math import isclose
from typing import Any

from ....messages import Notice, amount
from ....spelling import option
from ...names import ADAPTIVE

Stored = Mapping[str, Any]

_MODEL_OF_RELEASE = {"0.1": 0, "0.2": 1}
"""The model of each release that wrote no `model_version`. The first had no adaptive model."""
_FREE_OF_UNIT = {"n", "censored", "years", "rho"}
_ROUNDING = 1e-6
"""A filter's residuals may differ by this much between two machines."""


def release(document: Stored) -> str:
    return ".".join(str(document.get("version")).split(".")[:2])


def model_versions(before: Stored, after: Stored, releases: list[str]) -> list[int] | None:
    """The two versions of the model, if they differ and the figure depends on that.

    A named method's estimate does so only through its automatic k.
    """
    pair = before, after
    old, new = (
        result.get("model_version", _MODEL_OF_RELEASE.get(name))
        for result, name in zip(pair, releases, strict=True)
    )
    if old is None or new is None or old == new:
        return None
    adaptive = any(
        ADAPTIVE in (result.get("estimator"), (result.get("forecaster") or "").partition("+")[0])
        for result in pair
    )
    automatic = before.get("k_rule") == after.get("k_rule") == "auto"
    return [old, new] if adaptive or (automatic and _k(before) != _k(after)) else None


def _k(result: Stored) -> Any:
    return (result.get("selected") or {}).get("k")


def _traces(result: Stored) -> dict[str, object]:
    """The stored numbers that follow from the data alone. Rho moves with any one of the values."""
    second, path = result.get("second_order"), result.get("path")
    rows = [*(path if isinstance(path, list) else ()), result.get("selected")]
    return {
        **{str(row.get("k")): row.get("threshold") for row in rows if isinstance(row, Mapping)},
        **{f"body {each['level']}": each["value"] for each in result.get("body") or ()},
        **{name: result.get(name) for name in ("n", "largest", "censored", "years")},
        "rho": second.get("rho") if isinstance(second, Mapping) else None,
    }


def _shared_traces(before: Stored, after: Stored) -> dict[str, tuple[float, float]]:
    new = _traces(after)
    if ("record" in before) != ("record" in after) and "first_date" in before:
        del new["years"]  # Before 0.3.0 the same dates could give other years.
    return {
        name: (a, b)
        for name, a in _traces(before).items()
        if isinstance(a, int | float) and isinstance(b := new.get(name), int | float)
    }


def data_changed(before: Stored, after: Stored) -> bool:
    """By what both results hold; a change that leaves all of it alone goes unseen."""
    pairs = _shared_traces(before, after).values()
    return any(not isclose(a, b, rel_tol=_ROUNDING) for a, b in pairs)


def what_else_moved(before: Stored, after: Stored) -> list[str]:
    """In plain words: the changes of the data and of the fit that can move a figure."""
    found = []
    if added := (after.get("n") or 0) - (before.get("n") or 0):
        rows = f"row{'s' * (abs(added) > 1)}"
        found.append(f"{added:,} new {rows}" if added > 0 else f"{-added:,} {rows} fewer")
    traces = _shared_traces(before, after)
    if "largest" in traces and not isclose(*traces["largest"], rel_tol=_ROUNDING):
        old, new = traces["largest"]
        what = "a new largest loss" if new > old else "a smaller largest loss"
        found.append(f"{what}, {amount(new)} after {amount(old)}")
    if None not in (_k(before), _k(after)) and _k(before) != _k(after):
        found.append(f"another k, {_k(after):,} after {_k(before):,}")
    old_rate, new_rate = before.get("losses_per_year"), after.get("losses_per_year")
    if old_rate and new_rate and amount(old_rate) != amount(new_rate):
        found.append(f"another yearly count, {amount(new_rate)} after {amount(old_rate)}")
    return found


def about_model(before: Stored, after: Stored, versions: list[int]) -> Iterator[Notice]:
    """What to do about a baseline from another model, and how to get its figure again."""
    data = "The data look the same, so the change is not theirs."
    if data_changed(before, after):
        data = "The data changed too; to tell the two apart, run the baseline's data again."
    elif _shared_traces(before, after).keys() <= _FREE_OF_UNIT:
        data = "The data look the same, but the two files cannot show inflation or a new unit."
    method = before.get("method")
    if method not in (None, ADAPTIVE) and after.get("method") == ADAPTIVE and not versions[0]:
        old = option("method", method)
        if before.get("part"):
            old = (
                option("method", "indirect")
                if before.get("tail") == "heavy"
                else option("method", "gp")
            )
        elif before.get("k_rule") == "auto":
            old += f" {option('k', _k(before))}"
        yield Notice(
            "default-changed",
            f"The default method changed in 0.2.0, to {ADAPTIVE}. {data} For the baseline's "
            f"method, add {old}; or store a new baseline.",
        )
    elif not versions[0] and before.get("estimator") == after.get("estimator"):
        yield Notice(
            "default-changed",
            f"The automatic choice of k changed in 0.2.0, and the baseline has k = {_k(before)}. "
            f"{data} Fix k to compare like with like, or store a new baseline.",
        )
    else:
        yield Notice(
            "model-changed",
            f"The adaptive model changed from version {versions[0]} to {versions[1]}, and this "
            f"figure or its k comes from it. {data} To accept it, store a new baseline.",
        )


def _method(result: Stored) -> str:
    method, estimator = result.get("method"), result.get("estimator")
    if method in (None, ADAPTIVE, "empirical"):
        return str(method or estimator)
    estimator = estimator or ("ml" if method == "gev" else None)
    return f"{method} ({estimator})" if estimator else str(method)


def about_method(before: Stored, after: Stored) -> Iterator[Notice]:
    old, new = map(_method, (before, after))
    if old != new and not ("error" in before or "error" in after or "findings" in after):
        yield Notice(
            "method-changed",
            f"The methods differ: {old} in the baseline, and {new} now. So the change need not "
            "come from the data. Use the same options for both, or store a new baseline.",
        )
