import pytest

from windchain.reports.client_wording import for_client, for_summary

ASSUMED_HUB = "The hub height of X is unknown, so 80 m was assumed, which is usual for its rotor."


@pytest.mark.parametrize(
    ("warning", "said"),
    [
        (
            "The wind was taken up from 10 m. Give the site's `shear_exponent` if you know it.",
            "The wind was taken up from 10 m.",
        ),
        (
            f"{ASSUMED_HUB} The answer depends on it: give `hub_height_m`.",
            f"{ASSUMED_HUB} The answer depends on it.",
        ),
        (
            "St. Mary: No `losses` were given, so the energy is net of wakes alone.",
            "St. Mary: No losses were given, so the energy is net of wakes alone.",
        ),
        ("`threshold_kw` is above the peak.", "The threshold is above the peak."),
        ("ERA5 is left out. Check its place and its dates.", "ERA5 is left out."),
        ("It lacks May. June stands in.", "It lacks May. June stands in."),
    ],
)
def test_a_client_is_told_the_finding_without_the_advice(warning, said):
    assert for_client([warning]) == [said]


def test_the_warning_that_decides_comes_first_and_alone_in_the_summary():
    warnings = ["Dropped 3 rows.", ASSUMED_HUB]
    assert for_client(warnings) == warnings[::-1]
    assert for_summary(warnings) == [ASSUMED_HUB]
