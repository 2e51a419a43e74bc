from html.parser import HTMLParser

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ess_app.text import formats
from ess_app.text.controls import in_words_of_form
from ess_app.text.markup import markup, plot_text, table
from ess_app.views.form import read_number
from ess_app.views.sidebar.prior_section import join_tau, split_tau
from ess_core.model.priors.prior import Prior
from ess_core.support.errors import InputError
from ess_core.support.wording import percent, shorten


class Parsed(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(str(text))

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))

    def handle_data(self, data):
        self.text += data


@given(st.text("<>&\"'{}/=; abimgscrpt"))
def test_a_name_stays_text_in_elements_attributes_and_tables(name):
    parsed = Parsed(markup('<b title="{0}">{0}</b>', name))
    assert (parsed.tags, parsed.text) == ([("b", {"title": name})], name)
    assert Parsed(table([name], [[name]])).text == 2 * name


def test_a_name_that_is_added_to_markup_stays_text_and_the_markup_stays_markup():
    parsed = Parsed(markup("<p>{}</p>", markup("<b>{}</b>", "a") + "<i>"))
    assert ([tag for tag, _ in parsed.tags], parsed.text) == (["p", "b"], "a<i>")


def test_a_percentage_is_not_rounded_to_none_or_all():
    shares = (0, 0.0004, 0.042, 0.05, 0.456, 0.997, 1)
    assert list(map(percent, shares)) == ["0%", "<0.1%", "4.2%", "5%", "46%", ">99%", "100%"]


def test_a_name_is_not_taken_for_tex():
    shown = plot_text(r"$$x$$ \[y\] \(z\)")
    assert not any(opening in shown for opening in ("$$", r"\[", r"\("))
    assert shown.replace("\u200b", "") == r"$$x$$ \[y\] \(z\)"


def test_a_long_name_keeps_its_ends():
    assert shorten("chromosome_12_position_123456_A_G", 15) == "chromos…456_A_G"


@pytest.mark.parametrize(
    ("typed", "value"),
    [
        ("20,000", 20000),
        ("20 000", 20000),
        ("1e5", 1e5),
        ("0,005", 0.005),
        (" Auto", None),
        ("", None),
        ("x", "x"),
    ],
)
def test_numbers_are_read_as_people_type_them(typed, value):
    assert read_number(typed) == value


@pytest.mark.parametrize("tau", [29.0, "fixed", "zellner-siow", "exponential:2.5", "hyper-g:3"])
def test_tau_survives_its_two_controls(tau):
    assert join_tau(*split_tau(tau)) == tau


def test_number_formats():
    assert [formats.probability(x) for x in (0, 0.456, 1)] == ["<0.01", "0.46", ">0.99"]
    assert [formats.number(x) for x in (0.012345, 999.7, 123456.7)] == ["0.0123", "1,000", "123,457"]
    assert [formats.duration(x) for x in (0.34, 45, 600, 9000)] == ["0.3 s", "45 s", "10 min", "2.5 h"]


@pytest.mark.parametrize("kind", ["fixed", "exponential", "hyper-g"])
def test_an_error_about_tau_has_no_word_of_the_command_line(kind):
    with pytest.raises(InputError) as raised:
        Prior(tau=join_tau(kind, "lots"))
    words = in_words_of_form(raised.value)
    assert words.endswith("number, not 'lots'.") and ":" not in words and "tau" not in words.lower()
