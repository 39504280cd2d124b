"""The sizes that let large input be read in batches and still give the loaded column's answers.

No answer looks further into a large sample than a stream keeps of it. They all follow from one
number, so that a test can shrink them together.
"""

from dataclasses import dataclass

_USUAL = 1 << 20


@dataclass
class Sizes:
    large: int = _USUAL
    """In a longer column, the adaptive model uses the top values, a count and a sum, and no
    more."""

    def _scaled(self, usual: int) -> int:
        return usual * self.large // _USUAL

    @property
    def body_from(self) -> int:
        """The rank at which the body of a large sample starts. Its count is known to 0.3%."""
        return self.large // 8

    @property
    def thinned(self) -> int:
        """Enough evenly spaced values to judge the whole by."""
        return self.large // 8

    @property
    def last_model_k(self) -> int:
        """Where the adaptive path ends. A longer one would need more values kept."""
        return self._scaled(100_000)

    @property
    def large_pool(self) -> int:
        """Beyond this many losses, only the size and the minimum are read."""
        return self._scaled(80_000)

    @property
    def longest_k(self) -> int:
        """For what shows only over a long stretch: a power law, and the limiting index."""
        return self._scaled(20_000)

    @property
    def pile_search(self) -> int:
        """Piles at round amounts are sought among at most so many of the largest losses."""
        return self._scaled(5000)

    @property
    def batch(self) -> int:
        """In rows. It fits the processor's cache, and two repay the opening of their file."""
        return self.large // 4

    @property
    def text_head(self) -> int:
        """In bytes: more than the reader looks at to find a file's layout."""
        return 3 * self.large

    @property
    def text_piece(self) -> int:
        return 8 * self.large


SIZES = Sizes()
