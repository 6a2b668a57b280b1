"""The multiscale model: an indexed chain whose index weighs many time scales and the calendar.

Speeds are ranked into normal scores. With a the score less the calendar's mean, over its scale,
and e_k fading averages of a,

    index(t) = sum over k of weight_k(t) * e_k(t)
    a(t + 1) = index(t) + size(t) * innovation

The size remembers the last steps' sizes, and knows the speed, the hour and the season; the weights
change with it. The innovation is drawn from those that the record shows at a like score and size.
All start from regressions; the model then simulates its own record, and is corrected until the two
agree.
"""

from windchain.models.multiscale.fitting import fit_multiscale
from windchain.models.multiscale.model import MultiscaleModel

__all__ = ["MultiscaleModel", "fit_multiscale"]
