"""What a package index will show."""

import email
import re
import runpy
from pathlib import Path

from hatchling.builders.wheel import WheelBuilder
from markdown_it import MarkdownIt
from running import ROOT

README = (ROOT / "README.md").read_text(encoding="utf-8")


def targets(markdown):
    return re.findall(r'(?:href|src)="([^"]*)"', MarkdownIt().enable("table").render(markdown))


def relative(markdown):
    return [target for target in targets(markdown) if not target.startswith(("https://", "#"))]


def test_the_built_description_has_no_relative_link():
    builder = WheelBuilder(str(ROOT))
    metadata = email.message_from_string(builder.config.core_metadata_constructor(builder.metadata))
    description = metadata.get_payload()
    assert metadata["Description-Content-Type"] == "text/markdown"
    assert description.startswith(README.splitlines()[0])
    assert relative(README)
    assert relative(description) == []


def test_a_repository_makes_every_relative_link_absolute():
    long_description = runpy.run_path(ROOT / "hatch_build.py")["long_description"]
    found = targets(long_description(README, "https://example.org/ours/"))
    for target in relative(README):
        view = "raw" if Path(target).suffix in {".png", ".svg"} else "blob"
        assert f"https://example.org/ours/{view}/HEAD/{target}" in found
    assert len(found) == len(targets(README))
