"""Stored JSON results."""

import json

from ...messages import InputError
from ...spelling import option
from .delimited.decoding import to_utf8
from .source import label, read_bytes


def read_document(path: str) -> object:
    data, _ = to_utf8(label(path), read_bytes(path), None)
    try:
        return json.loads(bytes(data))
    except (ValueError, RecursionError):
        raise InputError(
            f"{label(path)} is not JSON, or was cut short; make it with {option('format', 'json')}."
        ) from None
