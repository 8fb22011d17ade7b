"""The docs match the code."""

import re

import pytest
import reference_tables
from running import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_docs_have_current_reference_tables_and_live_links(page):
    text = page.read_text(encoding="utf-8")
    assert reference_tables.refreshed(text) == text, "run `make docs`"
    for target in re.findall(r"\]\((?!https?:|#)([^)#]+)", text):
        assert (page.parent / target).exists(), target


def test_the_python_pages_examples_run():
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.DOTALL)
    names = {}
    exec("\n".join(blocks), names)
    assert 0 < names["runs"]["elimination_day"].notnull().mean() < 1
