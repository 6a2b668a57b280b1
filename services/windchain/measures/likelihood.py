"""How well a kernel explains its record, in a way that can be compared between kinds.

The observations are the same for every kind: each sojourn whose beginning was seen, given all that
went before. A whole one counts with q(j, s), and one that was cut with 1 - H. Models with other
edges observe other things, and cannot be compared.
"""

from dataclasses import dataclass

import numpy as np

from windchain._core.arrays import FloatArray, IntArray
from windchain.models.semi_markov.estimation import chain_contexts
from windchain.models.semi_markov.indexed import IndexedModel
from windchain.models.semi_markov.indexed_estimation import indexed_contexts, measured_levels
from windchain.models.semi_markov.kernel import Kernel
from windchain.models.semi_markov.kernel_model import KernelModel
from windchain.models.semi_markov.long_sojourns import within_sight
from windchain.models.sojourns import UNKNOWN


@dataclass(frozen=True)
class Likelihood:
    """`parameters` are the distinct outcomes that each row is seen to have, less one for each row.

    What outlasts a row's whole sojourns is one outcome, however many entries its tail has.
    """

    log_likelihood: float
    parameters: int
    observations: int

    @property
    def aic(self) -> float:
        """Akaike's criterion; lower is better."""
        return 2 * self.parameters - 2 * self.log_likelihood

    @property
    def bic(self) -> float:
        """Schwarz's criterion; lower is better."""
        return float(np.log(self.observations)) * self.parameters - 2 * self.log_likelihood


def likelihood(model: KernelModel) -> Likelihood:
    """Of the record that `model` was fitted on."""
    sojourns, kernel = model._sojourns, model.kernel
    contexts = chain_contexts(sojourns)
    if isinstance(model, IndexedModel):
        levels = measured_levels(sojourns, model._history)
        contexts = indexed_contexts(sojourns, levels, model.class_edges)
    begun = sojourns.previous != UNKNOWN
    row = kernel.contexts.find(contexts)[begun]
    shown = within_sight(sojourns)
    duration, following = shown.duration[begun], shown.following[begun]
    whole = following != UNKNOWN
    if model.kind == "markov":
        stays = duration > 1
        total = (duration[stays] - 1) @ np.log(_entry(kernel, row[stays], 1, row[stays]))
        total += np.log(_entry(kernel, row[whole], 1, following[whole])).sum()
        outcomes = np.diff(kernel.row_start)[np.unique(row)].sum()
    else:
        total = np.log(_entry(kernel, row[whole], duration[whole], following[whole])).sum()
        total += np.log(kernel.survival(row[~whole], duration[~whole] - 1)).sum()
        longest = np.zeros(len(kernel.contexts), np.int64)
        np.maximum.at(longest, row[whole], duration[whole])
        tails = np.unique(row[~whole & (duration > longest[row])])
        outcomes = len(np.unique(((row << 40) | (duration << 8) | following)[whole])) + len(tails)
    return Likelihood(float(total), int(outcomes) - len(np.unique(row)), len(row))


def _entry(kernel: Kernel, row: IntArray, steps: IntArray | int, following: IntArray) -> FloatArray:
    """The probability of entries that the kernel has, as it has all that its record shows."""
    laws = kernel.laws
    keys = (laws.row << 40) | (laws.duration << 8) | laws.following
    return laws.probability[np.searchsorted(keys, (row << 40) | (steps << 8) | following)]
