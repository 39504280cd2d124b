"""From bytes in any usual encoding to UTF-8."""

import codecs

from ....messages import InputError, UsageError
from ....spelling import option
from ..source import Bytes

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_STEP = 1 << 20


def is_utf8(data: Bytes) -> bool:
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for start in range(0, len(data), _STEP):
            chunk = data[start : start + _STEP]
            if not chunk.isascii() or decoder.getstate()[0]:
                decoder.decode(chunk)
        decoder.decode(b"", final=True)
    except UnicodeDecodeError:
        return False
    return True


def _unmarked(data: Bytes) -> str:
    head = bytes(data[:4096])
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > 10 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8" if is_utf8(data) else "cp1252"


def to_utf8(path: str, data: Bytes, given: str | None) -> tuple[Bytes, list[str]]:
    """The text as UTF-8, and a note if its encoding had to be assumed."""
    marked = next((name for mark, name in _MARKS.items() if data[: len(mark)] == mark), None)
    encoding = given or marked or _unmarked(data)
    assumed = encoding == "cp1252" and not given
    try:
        if encoding != "utf-8" or ((given or marked) and not is_utf8(data)):
            data = bytes(data).decode(encoding, "replace" if assumed else "strict").encode()
    except LookupError:
        raise UsageError(
            f"{option('encoding', given)} is not known; try cp1252 or utf-16."
        ) from None
    except UnicodeError:
        raise InputError(
            f"{path} is not valid {encoding} text; it may be cut short, or need another "
            f"{option('encoding')}."
        ) from None
    if data.find(b"\0") >= 0:
        raise InputError(f"{path} is corrupt or is not text; supply CSV, Parquet or xlsx.")
    notes = (
        [f"is not UTF-8 and was read as Windows-1252; {option('encoding')} sets another"]
        if assumed
        else []
    )
    return data, notes
