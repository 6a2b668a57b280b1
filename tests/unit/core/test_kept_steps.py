"""How long a kept trajectory is, and may be."""

import pytest

from windchain._core.errors import LimitError
from windchain._core.kept import kept_steps


def test_a_year_by_default_is_365_days():
    assert [kept_steps(steps, 600) for steps in ("1y", "2d", 5)] == [52_560, 288, 5]


@pytest.mark.parametrize(("step_seconds", "most"), [(600, 6_000_000), (86_400, 365_000)])
def test_the_most_is_six_million_steps_or_a_thousand_years(step_seconds, most):
    assert kept_steps(most, step_seconds) == most
    with pytest.raises(LimitError):
        kept_steps(most + 1, step_seconds)
