"""Which priority a worker serves next: the highest, but never so often that a lower one starves."""

from typing import Literal, get_args

Priority = Literal["high", "normal", "low"]
RANKS: dict[str, int] = {name: rank for rank, name in enumerate(get_args(Priority))}

_MOST_PASSES = {RANKS["low"]: 24, RANKS["normal"]: 8}


class Rotation:
    """How often one worker has passed each of the lower priorities over, since its last turn."""

    def __init__(self) -> None:
        self._passes = dict.fromkeys(_MOST_PASSES, 0)

    def first_rank(self) -> int:
        """The rank to look at first. Those below it come next, and then those above."""
        due = (rank for rank, most in _MOST_PASSES.items() if self._passes[rank] >= most)
        return next(due, 0)

    def note(self, rank: int | None) -> None:
        """Count a task of that rank, or that the queue was empty."""
        offered = self.first_rank()
        for lower in self._passes:
            if rank is None or lower in (rank, offered):
                self._passes[lower] = 0
            elif rank < lower:
                self._passes[lower] += 1
