"""The kinds of model, and the defaults of their options."""

from typing import Literal, get_args

Kind = Literal[
    "markov", "semi_markov", "second_order", "second_order_duration", "indexed", "multiscale"
]
KINDS: tuple[Kind, ...] = get_args(Kind)

CHAIN_KINDS: tuple[Kind, ...] = KINDS[:4]
"""The kinds whose measures can be computed exactly."""

WithinState = Literal["measured", "uniform"]

DEFAULT_MIN_COUNT = 5
DEFAULT_MEMORY = 7
DEFAULT_INDEX_CLASSES = 5
MAX_MEMORY = 1000
MAX_INDEX_CLASSES = 100
