import math
import sys
from pathlib import Path

import numpy as np
import pandas as pd

ROOT = Path(__file__).parent.parent
TAILCLI = [sys.executable, "-m", "tailcli"]


def frechet(n, gamma=0.3, seed=0):
    return np.random.default_rng(seed).standard_exponential(n) ** -gamma


def even(model, n):
    """A sample without noise: the model's quantiles at evenly spaced levels."""
    return model.isf((np.arange(n) + 0.5) / n)


def codes(result):
    if isinstance(result, dict):
        return {warning["code"] for warning in result["warnings"]}
    return {warning.code for warning in result.warnings}


def save(name, **columns):
    pd.DataFrame(columns).to_csv(name, index=False)
    return name


def close(found, expected, rel):
    """Equal but for rounding in the floats; other values must be the same."""
    pairs = zip(found, expected, strict=True)
    return all(
        math.isclose(a, b, rel_tol=rel) if isinstance(a, float) and isinstance(b, float) else a == b
        for a, b in pairs
    )


def triple(row):
    return row.lower, row.estimate, row.upper


def flat(value, name=""):
    """Every leaf of a JSON value, by its path."""
    if isinstance(value, dict | list):
        pairs = value.items() if isinstance(value, dict) else enumerate(value)
        return {key: x for place, each in pairs for key, x in flat(each, f"{name}/{place}").items()}
    return {name: value}


def differences(found, expected, rel=1e-9):
    """The leaves of two JSON values that differ by more than rounding."""
    found, expected = flat(found), flat(expected)
    pairs = {key: (found.get(key, ...), expected.get(key, ...)) for key in found | expected}
    return {key: pair for key, pair in pairs.items() if not close(pair[:1], pair[1:], rel)}
