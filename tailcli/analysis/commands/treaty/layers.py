"""From options to the layers of a programme."""

from collections.abc import Iterable
from math import inf
from typing import NamedTuple

from ....messages import UsageError
from ....spelling import either, option
from ...options import as_list
from ..shared.amounts import checked_amount

Limits = float | Iterable[float | None] | None


class Layer(NamedTuple):
    attachment: float
    limit: float = inf


def programme(attachment: float | Iterable[float] | None, limit: Limits) -> list[Layer]:
    """Each attachment with the limit in the same place. None, or no limit at all, is unlimited."""
    starts = [] if attachment is None else as_list(attachment)
    limits = list(limit) if isinstance(limit, Iterable) else [] if limit is None else [limit]
    if limits and len(limits) != len(starts):
        none = either(option("limit", "unlimited"), "None")
        raise UsageError(
            f"There are {len(starts)} of {option('attachment')} and {len(limits)} of "
            f"{option('limit')}. Give each layer both, with {none} where there is none."
        )
    layers = []
    for start, width in zip(starts, limits or [None] * len(starts), strict=True):
        width = inf if width in (None, inf) else checked_amount("limit", width)
        if width <= 0:
            raise UsageError(
                f"{option('limit')} is the width of the layer and must be positive, not {width:g}."
            )
        layers.append(Layer(checked_amount("attachment", start), width))
    return layers
