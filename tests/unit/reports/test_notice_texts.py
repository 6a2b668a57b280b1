"""Which notices a report shows where, and to whom it gives the advice."""

import pandas as pd
import pytest

from windchain._core.notices import Notice
from windchain._core.results import Result
from windchain.reports.notices import NoticeTexts, for_analyst, for_client

NOTE = Notice("rows_merged", "note", "3 rows were merged.", "Check `column`.")
WARNING = Notice("reference_unused", "warning", "ERA5 was not used.", "Check its dates.")
CRITICAL = Notice("hub_height_assumed", "critical", "80 m was assumed.", "Give `hub_height_m`.")


class Bare(Result):
    def to_frame(self):
        return pd.DataFrame()


def test_a_client_gets_messages_only_with_the_critical_one_first_and_alone_in_the_summary():
    assert for_client(Bare(notices=(NOTE, WARNING, CRITICAL))) == NoticeTexts(
        summary=["80 m was assumed."],
        notes=["3 rows were merged."],
        warnings=["80 m was assumed.", "ERA5 was not used."],
    )


def test_an_analyst_gets_the_advice_and_every_warning_once_under_the_answer():
    assert for_analyst(Bare(notices=(NOTE, WARNING, CRITICAL))) == NoticeTexts(
        summary=["80 m was assumed. Give `hub_height_m`.", "ERA5 was not used. Check its dates."],
        notes=["3 rows were merged. Check `column`."],
        warnings=[],
    )


def test_a_page_can_name_the_inputs_by_its_own_labels():
    texts = for_analyst(Bare(notices=(NOTE, CRITICAL)), (), lambda text: text.replace("`", "*"))
    assert texts.summary == ["80 m was assumed. Give *hub_height_m*."]
    assert texts.notes == ["3 rows were merged. Check *column*."]


@pytest.mark.parametrize(
    "code",
    ["record_under_a_year", "little_overlap", "high_uncertainty", "ranking_hub_heights_assumed"],
)
def test_some_warnings_reach_the_summary_by_their_code_whatever_their_wording(code):
    result = Bare(notices=(WARNING, Notice(code, "warning", "Any words.")))
    assert for_client(result).summary == ["Any words."]


def test_a_note_that_the_report_states_is_not_repeated_unless_for_its_advice():
    result = Bare(notices=(NOTE, WARNING, Notice("flat", "note", "The site is flat.")))
    stated = ["rows_merged", "reference_unused", "flat"]
    assert for_client(result, stated) == NoticeTexts([], [], ["ERA5 was not used."])
    assert for_analyst(result, stated).notes == ["3 rows were merged. Check `column`."]


def test_a_text_stored_by_an_earlier_release_is_shown_whole():
    text = "Speeds were moved from 10 m. Give the site's `shear_exponent` if you know it."
    result = Bare(warnings=(text,))
    assert for_analyst(result).summary == [text]
    assert for_client(result).warnings == [text.replace("`shear_exponent`", "“shear exponent”")]
