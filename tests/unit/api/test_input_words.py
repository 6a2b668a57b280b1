"""A job's page lists its inputs in words, without those that had no effect."""

from windchain_api.input_words import request_words

TURBINE = {"wake_model": "Niayifar_PorteAgel_2016", "long_term_method": "auto"}


def test_a_lone_turbine_without_references_lists_no_wake_model_and_no_method():
    assert request_words(TURBINE | {"site": "hill"}) == [("Site", "hill")]


def test_a_farm_lists_its_choices_by_their_names():
    farm = TURBINE | {"layout": [{"name": "A"}], "long_term_method": "variance_ratio"}
    words = dict(request_words(farm | {"finance": {"capital_cost": 7e6}}))
    assert words["Wake model"] == "Gaussian (Niayifar and Porté-Agel, 2016)"
    assert words["Long-term method"] == "variance ratio"
    assert words["Finance \u203a Capital cost"] == "7,000,000"
