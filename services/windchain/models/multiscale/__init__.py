"""The multiscale model: an indexed chain whose index weighs many time scales and the calendar.

With x the speed, m the calendar's mean, and e_k fading averages of the anomaly x - m,

    index(t) = m(t + 1) + sum over k of weight_k * e_k(t)

predicts x(t + 1). The chain's context is (bin of x(t), class of index(t)), and the next speed is
the index plus an innovation drawn from those that followed that context in the record. The weights
start from least squares; the model then simulates its own record, and is corrected until the two
agree.
"""

from windchain.models.multiscale.fitting import fit_multiscale
from windchain.models.multiscale.model import MultiscaleModel

__all__ = ["MultiscaleModel", "fit_multiscale"]
