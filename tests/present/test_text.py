import html

import pytest

from modalcore.present.text import as_plotly


@pytest.mark.parametrize("text", ["%{x}", "<b>a</b> & b", "$x^2$"])
def test_text_for_plotly_holds_no_markup_and_reads_the_same(text):
    assert not any(mark in as_plotly(text) for mark in ("%{", "<", "$"))
    assert html.unescape(as_plotly(text)) == text
