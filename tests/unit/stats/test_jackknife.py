"""The jackknife of a mean is the standard error of its groups' means."""

import numpy as np
import pytest
from scipy import stats

from windchain.stats.jackknife import jackknife_errors, week_groups


def test_the_error_of_a_mean_is_that_of_the_means_of_its_groups_of_weeks():
    values = np.random.default_rng(1).normal(size=7 * 24 * 5)
    groups = week_groups(len(values), 3600)
    errors = jackknife_errors(
        lambda kept: np.array([values[kept].mean()]), groups, np.ones(len(values), bool)
    )
    assert errors == pytest.approx([stats.sem(values.reshape(5, -1).mean(axis=1))])
