"""A programme with paid reinstatements beside the package gemact, on one model, as whole processes.

The model is a Poisson count and a Pareto tail fitted by tailcli, with the threshold under every
claim, so that both price the same law. It needs `pip install gemact`.
"""

import argparse
import json
import sys
import tempfile
from pathlib import Path

import numpy as np

from .beside_aggregate import RATE, printed
from .common import table
from .speed import TAILCLI, pair

THEIRS = """
import json, sys
from gemact import Frequency, Layer, LossModel, PolicyStructure, Severity
rate, index, scale, layers = json.loads(sys.argv[1])
model = LossModel(
    frequency=Frequency(dist="poisson", par={"mu": rate}),
    severity=Severity(dist="genpareto", par={"c": index, "scale": scale, "loc": 1}),
    policystructure=PolicyStructure(layers=[
        Layer(deductible=start, cover=limit, n_reinst=times, reinst_percentage=1)
        for start, limit, times in layers
    ]),
    aggr_loss_dist_method="fft",
    sev_discr_method="massdispersal",
    n_sev_discr_nodes=512,
    n_aggr_dist_nodes=2**15,
)
print(json.dumps([float(x) for x in model.pure_premium_dist]))
"""
LAYERS = (50, 50, 5), (100, 100, 2), (200, 300, 1)
"""Each attachment, limit and number of reinstatements, which are paid at 100%."""


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("--python", default=sys.executable, help="one that has gemact")
    args = options.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder, "claims.csv"))
        losses = 1 + 4 * (np.random.default_rng(0).random(2167) ** -0.5 - 1)
        np.savetxt(path, losses, header="loss", comments="")
        words = f"--method gp --threshold 1 --per-year {RATE} --reinstatement-rate 1 --format json"
        for start, limit, times in LAYERS:
            words += f" --attachment {start} --limit {limit} --reinstatements {times}"
        ours = [*TAILCLI, "layer", path, *words.split()]
        rows = [result["selected"] for result in json.loads(printed(ours))["results"]]
        model = [float(RATE), rows[0]["gamma"], rows[0]["scale"], LAYERS]
        theirs = [args.python, "-c", THEIRS, json.dumps(model)]
        premiums = json.loads(printed(theirs).splitlines()[-1])
        table(
            ["layer", "tailcli", "gemact", "ratio"],
            [
                [f"{limit} xs {start}", row["premium"], other, f"{row['premium'] / other:.5f}"]
                for (start, limit, _), row, other in zip(LAYERS, rows, premiums, strict=True)
            ],
        )
        timed = pair("against gemact", ours, theirs, "0.5", 7)
    table(["work", "tailcli", "against", "ratio", "target", "peak memory"], [timed])


if __name__ == "__main__":
    main()
