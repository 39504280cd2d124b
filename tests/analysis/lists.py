"""Simulated lists of events."""

import numpy as np
import pandas as pd

from benchmarks.next_year import dated


def events(counts, sizes=1.0, seed=0):
    """So many Pareto losses in each year from 2001 on, each year's times its entry of `sizes`."""
    rng, counts = np.random.default_rng(seed), np.asarray(counts)
    dates = dated(rng, counts)
    scale = np.repeat(np.broadcast_to(sizes, counts.shape), counts)
    return pd.Series(scale * (1 + rng.pareto(3, dates.size)), dates.rename("date"), name="loss")


def steady(rate=100, years=12, seed=0):
    return events(np.random.default_rng(seed).poisson(rate, years), seed=seed)


def saved(losses, name="a.csv"):
    losses.to_csv(name)
    return name
