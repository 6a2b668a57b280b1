"""Names for the values of inputs, such as a model's kind or a wake model, as a reader sees them."""

import re
from collections.abc import Iterable

WAKE_MODELS = {
    "Niayifar_PorteAgel_2016": "Gaussian (Niayifar and Porté-Agel, 2016)",
    "Nygaard_2022": "TurbOPark (Nygaard et al., 2022)",
    "Jensen_1983": "Park (Jensen, 1983)",
    "IEA37CaseStudy1": "Simplified Gaussian of IEA Wind Task 37 (Baker et al., 2019)",
}
_KINDS = {
    "markov": "Markov",
    "semi_markov": "Semi-Markov",
    "second_order": "Second order",
    "second_order_duration": "Second order, duration",
    "indexed": "Indexed",
    "multiscale": "Multiscale",
    "gaussian": "Gaussian baseline",
    "persistence": "Persistence",
    "climatology": "Climatology",
}
_NAMES = {
    **_KINDS,
    **WAKE_MODELS,
    "monte_carlo": "Monte Carlo",
    "cfd": "contract for difference",
    "speed_sd": "speed, standard deviation",
    "speed_max": "speed, maximum",
}
_IN_MESSAGES = (
    *(kind for kind in _KINDS if "_" in kind),
    *WAKE_MODELS,
    *("monte_carlo", "day_weights", "variance_ratio", "least_squares", "sector_regression"),
)
"""A value such as `wave_height` is not among these, since a message may mean a file's column."""
_UNIT = re.compile(r"_(?:kg_m3|kwh?|ms?|deg|c)$")


def kind_name(kind: str) -> str:
    """Return `Semi-Markov` for `semi_markov`, and so on. A user's own name is unchanged."""
    return _KINDS.get(kind, kind)


def choice_name(value: str) -> str:
    """Name one of the values that an input offers."""
    return _NAMES.get(value) or value.replace("_", " ")


def with_choice_names(text: str, values: Iterable[str] = _IN_MESSAGES) -> str:
    """Write these values by their names wherever a sentence has them."""
    names = {one: f"“{_KINDS[one]}”" if one in _KINDS else choice_name(one) for one in values}
    return re.sub(r"`[^`]*`|\w+", lambda word: names.get(word[0], word[0]), text)


def with_inputs_in_words(text: str) -> str:
    """Write the inputs that stand in backticks as words: “hub height” for `hub_height_m`."""
    return re.sub(
        r"`([a-z][a-z0-9_.]*)`",
        lambda name: f"“{re.sub('[_.]', ' ', _UNIT.sub('', name[1]))}”",
        with_choice_names(text),
    )
