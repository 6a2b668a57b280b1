"""Synthetic wind directions, to go with the speeds of any model.

Directions follow short stretches of the record, each chosen to go on from the direction so far and
to have had speeds like those that are coming, at a like time of day and year.
"""

from windchain.models.direction.fitting import check_directions, fit_directions
from windchain.models.direction.model import DirectionModel

__all__ = ["DirectionModel", "check_directions", "fit_directions"]
