"""A user's program. It must run, and pass mypy --strict; each ignore marks an error it must see."""

from typing import assert_type

import tailcli

losses = [(rank / 500) ** -0.3 for rank in (211 * i % 499 + 1 for i in range(499))]

one = tailcli.expectile(losses, 0.999, method="indirect", path=False)
assert_type(one, tailcli.RiskResult)
assert_type(one.estimate, float | None)
assert_type(tailcli.expectile(losses, match_var=[0.99], k=50)[0].match_var, float)
assert_type(tailcli.quantile_ci(losses, return_period=200).path[0].upper, float | None)
assert_type(tailcli.shortfall(losses, [0.99, 0.999]), tailcli.Results[tailcli.RiskResult])
assert_type(tailcli.quantile_ci(losses, return_period=["9y"], years=5)[0].years, float)
assert_type(tailcli.exceedance(losses, 5, years=5, path=False).per_year, float | None)
assert_type(tailcli.layer(losses, [2, 4], [2, None], path=False)[0].burning_cost, float)
assert_type(tailcli.annual_loss(losses, years=5).mean, float | None)
assert_type(tailcli.curve(losses, [2, 4]).points, list[tailcli.Record])
assert_type(tailcli.tail_index(losses, k=50).k, int | None)
assert_type(tailcli.select_k(losses, "slices")[0].region.first, int)
assert_type(tailcli.diagnose(losses).findings, dict[str, str])
assert_type(tailcli.report(losses, path=False)[0].part, str)
assert_type(tailcli.multivariate_test({"a": losses, "b": losses[::-1]}, k=50)[0].reject, bool)
assert_type(tailcli.backtest(losses, forecaster="empirical")[0].rank, int | None)
assert_type(tailcli.compare(one, one, tolerance=0.05)[0].failed, bool)
tail = tailcli.fit(losses, years=5)
assert_type(tail.quantile(0.999).upper, float | None)
assert_type(tail.layer([2, 4], reinstatements=None), tailcli.Results[tailcli.LayerResult])


def mistakes() -> None:
    tailcli.expectile(losses, metod="indirect")  # type: ignore[call-overload]
    tailcli.tail_index(losses, treshold=2)  # type: ignore[call-overload]
    tailcli.backtest(losses, window="1y")  # type: ignore[arg-type]
    tailcli.fit(losses, treshold=2)  # type: ignore[call-arg]
    tailcli.shortfal(losses)  # type: ignore[attr-defined]
    print(one.estimat)  # type: ignore[attr-defined]
    print(one.path[0].uper)  # type: ignore[attr-defined]
