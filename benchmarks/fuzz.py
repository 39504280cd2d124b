"""Feed damaged text to our own parsers: layout, numbers, dates and the two readers of rows.

Each input must give values or one of tailcli's own errors, and the same from both readers.
"""

from collections.abc import Iterator
from unittest.mock import patch

import numpy as np

from tailcli import TailError
from tailcli.data.formats.delimited.reader import Delimited
from tailcli.data.options import ReadOptions
from tailcli.data.reading.load import load

from .common import generator, parser

ODD_LINES = [
    *("", " ", ",,", '"","",""', "c,,a", "c,NA,a", "c,oops,a", "c,5", "c,5,a,b", "c, 7 ,a"),
    *("# c,5.5,a", "#c,5.5,a", "// c,5.5,a", "# remark", "#N/A,5.5,a", " # c,5.5,a"),
    *('c,5.5,"open', 'c,5.5,2" pipe', 'c,5.5,shut"', '"c","5.5","a ""b"""', 'c,5.5,"x\ny"'),
    *("Subtotal,9999,", "c,5.5,total loss", "North TOTAL,99,", "Total,999999,", "Source: us"),
    *("id,loss,note", "\nid,premium,note", "\nSecond table", "c,1e400,a", "c,+.5,a", "c,1.5K,a"),
]
_PIECES = [*'",;\t\r\n#.-: /年K%(', "\ufeff", "１", "1e9", "2020-01-31", "Mär", "24:00", "+01:00"]


def outcome(content: bytes, **options: object) -> object:
    """The values and warnings of a file, or the kind of error."""
    try:
        with patch("tailcli.data.reading.load.read_bytes", return_value=content):
            frame = load(["fuzzed.csv"], ReadOptions(**options))[0][0]
    except TailError as problem:
        return type(problem).__name__
    return np.nan_to_num(frame.values, nan=-1).tolist(), frame.notices


def inputs(rng: np.random.Generator) -> Iterator[bytes]:
    while True:
        days = np.datetime64("2020-01-01") + np.arange(rng.choice([3, 30, 260]))
        lines = ["id,loss,note", *(f"{day},{rng.integers(9999) / 100},a" for day in days)]
        for _ in range(rng.integers(3)):
            lines.insert(rng.integers(len(lines) + 1), rng.choice(ODD_LINES))
        text = "\n".join(lines) + "\n"
        for _ in range(rng.integers(4)):
            at = rng.integers(len(text) if rng.random() < 0.6 else min(len(text), 50))
            text = text[:at] + rng.choice(_PIECES) + text[at + rng.integers(3) :]
        yield text.encode()


def main() -> None:
    args, faults = parser(__doc__, samples=20_000).parse_args(), 0
    for i, content in zip(range(args.samples), inputs(generator(args.seed)), strict=False):
        options = {"transform": "log-loss"} if i % 2 else {}
        try:
            quick = outcome(content, **options)
            with patch.object(Delimited, "_is_regular", return_value=False):
                fault = "" if outcome(content, **options) == quick else "the readers disagree"
        except Exception as problem:
            fault = repr(problem)
        if fault:
            faults += 1
            print(f"input {i}: {fault}: {content[:300]!r}")
    print(f"{faults} faults in {args.samples:,} inputs")
    raise SystemExit(bool(faults))


if __name__ == "__main__":
    main()
