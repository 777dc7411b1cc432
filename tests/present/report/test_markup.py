import html
import random
import re

import pytest

from modalcore.present.report.markup import as_html
from modalcore.present.text import as_code, as_markdown

PIECES = [
    *"`*_[]()<>!\\&|~$:#\"'{}-=",
    *("a", "1.", " ", "**", "``", ":red[", ":material/home:", "&lt;", "</script>", "www.b.invalid"),
    *("![c](d)", '{foreground="#000000"}', "<b>", "->", "e@f.invalid"),
]


def test_any_escaped_text_reads_as_it_was_typed():
    rng = random.Random(0)
    for _ in range(2000):
        text = " ".join("".join(rng.choices(PIECES, k=rng.randint(1, 8))).split()) or "a"
        for escaped, tags in ((as_markdown(text), []), (as_code(text), ["<code>", "</code>"])):
            written = as_html(f":orange[x {escaped} y]")
            assert re.findall("<.*?>", written) == ['<span class="orange">', *tags, "</span>"], text
            assert html.unescape(re.sub("<.*?>", "", written)) == f"x {text} y"


@pytest.mark.parametrize(
    ("markdown", "expected"),
    [
        ("**a** *b*  \nc", "<strong>a</strong> <em>b</em><br>\nc"),
        (":green-badge[:material/verified: Yes] no", '<span class="green badge">Yes</span> no'),
        (':color[●]{foreground="#1F83C4"}', '<span class="color" style="color: #1F83C4">●</span>'),
        ("At 08:30 :red[never closed", "At 08:30 :red[never closed"),
    ],
)
def test_the_pages_own_markup_is_kept(markdown, expected):
    assert as_html(markdown) == expected


def test_text_that_a_page_forgot_to_escape_still_makes_no_link_or_element():
    assert "<" not in as_html("![a](b) [c](d) <img src=e> <http://f.invalid>")
