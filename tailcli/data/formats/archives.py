"""Compressed streams and zip archives."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable
from typing import IO

import pyarrow as pa

from ...messages import InputError, listing

BROKEN = (OSError, EOFError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)
"""What a damaged or encrypted archive raises."""
_WORKBOOK_PARTS = {"[Content_Types].xml", "xl/workbook.xml", "content.xml"}
_BESIDE_THE_DATA = re.compile(r"(^|/)(__MACOSX/|\.|readme|licen[cs]e|thumbs\.db)|/$", re.IGNORECASE)


def _zstd(stream: io.BytesIO) -> pa.NativeFile:
    return pa.CompressedInputStream(pa.BufferReader(stream.getvalue()), "zstd")


# Python's gzip takes the zeros that block devices add.
_OPENERS: dict[str, Callable[[io.BytesIO], io.BufferedIOBase]] = {
    "gzip": gzip.open,
    "zstd": _zstd,
    "bz2": bz2.open,
    "xz": lzma.open,
}


def unpacked(name: str, kind: str, data: bytes) -> IO[bytes] | io.BufferedIOBase | None:
    """A stream of what is inside; None for a workbook, which is read as it is."""
    if kind != "zip":
        return _OPENERS[kind](io.BytesIO(data))
    archive = zipfile.ZipFile(io.BytesIO(data))
    if _WORKBOOK_PARTS & set(archive.namelist()):
        return None
    members = [member for member in archive.namelist() if not _BESIDE_THE_DATA.search(member)]
    if len(members) != 1:
        raise InputError(
            f"{name} is a zip archive of {len(members)} files ({listing(members) or 'no data'}); "
            "unzip it and name those to read."
        )
    return archive.open(members[0])
