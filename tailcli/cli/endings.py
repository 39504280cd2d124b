"""What a file's ending promises, and what is done if the output is something else."""

import os

from ..messages import UsageError

TABLES = ("csv", "xlsx", "parquet")
"""The forms that hold the one table of `output/rows.py`."""
BINARY = TABLES[1:]

_FORMS = {
    "md": "markdown",
    "htm": "html",
    "xml": "junit",
    "pq": "parquet",
    **{form: form for form in ("json", "markdown", "html", *TABLES)},
}
_OTHER_TEXT = "tsv yaml yml toml jsonl ndjson svg tex rtf"
_OTHER_BINARY = (
    "xls xlsm xlsb ods numbers doc docx odt ppt pptx pdf png jpg jpeg gif webp tif tiff "
    "zip gz bz2 xz zst lz4 7z tar tgz feather arrow ipc orc avro h5 hdf5 nc npy npz mat "
    "pkl pickle rds rda rdata sav dta sas7bdat xpt db sqlite sqlite3 duckdb mdb accdb"
)
_WORDS = {"table": "plain text", "markdown": "Markdown", "junit": "JUnit XML"}


def _ending(path: str) -> str:
    return os.path.splitext(path)[1][1:].lower()


def promised(path: str) -> str | None:
    """The form that this file's name stands for, if tailcli writes such a form."""
    return _FORMS.get(_ending(path))


def refuse_other_binary(path: str, endings: str) -> None:
    if _ending(path) in _OTHER_BINARY.split():
        raise UsageError(
            f"tailcli writes no .{_ending(path)} file, so {path} would not be what its name says; "
            f"end the name in {endings}."
        )


def mismatch(path: str, form: str) -> str | None:
    """The start of a warning, if the name promises another kind of text."""
    if promised(path) in (None, form) and _ending(path) not in _OTHER_TEXT.split():
        return None
    return f"warning: {path} holds {_WORDS.get(form, form.upper())}, whatever its name says."
