"""In a notebook, a user's text stays text."""

import base64
import re
from html.parser import HTMLParser
from xml.etree import ElementTree

import dataword
import pandas

MARKUP = "<b onclick=x>&amp;"
OWN_TAGS = {"div", "p", "strong", "pre", "img", "table", "thead", "tbody", "tr", "th", "td"}


def shown(thing):
    """The text of its display, which may have no tag of the user's."""
    texts, tags, parser = [], set(), HTMLParser()
    parser.handle_data = texts.append
    parser.handle_starttag = lambda tag, _: tags.add(tag)
    parser.feed(thing._repr_html_())
    assert tags <= OWN_TAGS
    return " ".join(texts)


def test_a_report_shows_names_and_values_as_text():
    rules = dataword.parse(f'property p: per "{MARKUP}": always not pay')
    values = [f"{MARKUP}\x1b{number}" for number in range(30)]
    text = shown(rules.check(pandas.DataFrame({"tag": "pay", MARKUP: values})))
    assert f"{MARKUP}\\x1b0" in text
    assert "and 10 more" in text


def test_models_and_witnesses_show_tags_as_text():
    rules = dataword.parse(f'property p: eventually "{MARKUP}"\nproperty q: eventually "{MARKUP}"')
    for thing in (rules, rules.solve(), rules.solve().witness):
        assert MARKUP in shown(thing)
    assert "`q` follows from `p`" in shown(rules.lint())
    assert "decidable" in shown(rules.classify())

    for thing in (rules.convert("class-automaton"), rules.draw(), rules.solve()):
        shown(thing)
        svg = base64.b64decode(re.search('base64,([^"]*)', thing._repr_html_())[1])
        assert MARKUP in "".join(ElementTree.fromstring(svg).itertext())
