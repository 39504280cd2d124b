"""The script that writes the adaptive model's constants."""

import runpy
from pathlib import Path

import numpy as np
import pytest

from benchmarks import models
from scripts import fit_prior
from scripts.prior import limit_score, quantile_score, training
from tailcli.core.confidence import Confidence
from tailcli.core.model import measures
from tailcli.core.model.answers import TailModel
from tailcli.core.model.constants import CONSTANTS
from tailcli.core.model.prior import PRIOR
from tailcli.core.sample import Sample

from ..helpers import even, save


def test_the_constants_are_as_the_script_wrote_them():
    assert fit_prior.CONSTANTS_FILE.read_text() == fit_prior.source(CONSTANTS, 25, 0)


def test_the_score_is_of_the_models_own_estimates_and_nearly_its_limits(monkeypatch):
    # The curves of (20) are a safeguard on top of the fitted prior, and no part of its score.
    monkeypatch.setattr("tailcli.core.model.draws._BY_RANKS", 0)
    draws = training.simulate(models.burr(0.4, -1), 1000, 20, seed=0)
    batch = training.batch_of([draws], 1.0)
    scored = quantile_score.combined(batch, [quantile_score.forecast(batch, s) for s in PRIOR])
    own = [
        TailModel(Sample(x), 500).limits(measures.quantile, 1e-3, Confidence(0.95))
        for x in draws.losses
    ]
    error = np.abs(np.log(own / batch.anchor[:, None]) - scored[:, 0])
    assert error[:, 1].max() < 0.005 and np.median(error, axis=0).max() < 0.06


def test_it_writes_a_prior_and_scores_each_population_by_a_fit_without_it(monkeypatch, capsys):
    monkeypatch.setattr(training, "SIZES", (300,))
    monkeypatch.setattr(limit_score, "_SIZES", (200,))
    monkeypatch.setattr(quantile_score, "_MOST_STEPS", 1)
    fits, scored, fit, cells_of = [], [], fit_prior.fit, fit_prior.cells_of

    def watched_fit(populations, *more):
        fits.append((set(populations), fit(populations, *more)))
        return fits[-1][1]

    def watched_cells(name, values, constants, *more):
        scored.append(name in next(seen for seen, found in fits if found is constants))
        return cells_of(name, values, constants, *more)

    monkeypatch.setattr(fit_prior, "parallel", lambda call, jobs: [call(*job) for job in jobs])
    monkeypatch.setattr(fit_prior, "fit", watched_fit)
    monkeypatch.setattr(fit_prior, "cells_of", watched_cells)
    Path("real").mkdir()
    save("real/a.csv", x=even(models.LOGNORMAL, 5000))
    save("real/b.csv", x=even(models.frechet(0.5), 5000))
    fit_prior.main(
        ["real", "--training", "8", "--samples", "5", "--folds", "2", "--output", "new.py"]
    )
    written = runpy.run_path("new.py")["CONSTANTS"]
    assert list(written) == list(CONSTANTS) and written == fits[0][1] != CONSTANTS
    assert scored == [False, False, True, True] and "| left out |" in capsys.readouterr().out


def test_an_empty_folder_is_refused(capsys):
    with pytest.raises(SystemExit):
        fit_prior.main(["."])
    assert "needs CSV files" in capsys.readouterr().err
