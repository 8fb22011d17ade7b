"""Build the package's long description from README.md, with no link or picture that is relative.

A package index shows the description away from the repository, where those would be broken. With a
`Repository` under `[project.urls]`, they lead there. Without one, they become the files' paths.
"""

import re
from pathlib import Path
from typing import Any

from hatchling.metadata.plugin.interface import MetadataHookInterface

_PATH = r"(?!\w+:|#|//)"  # A target that has no scheme, and is not a heading of this page.
_FORMS = re.compile(
    r"(?P<code>```.*?```|`[^`]*`)"
    rf"|(?P<mark>!?)\[(?P<words>[^\]]*)\]\({_PATH}(?P<target>[^)\s]+)\)"
    rf'|(?P<tag><img\b[^>]*\bsrc="{_PATH}(?P<source>[^"]+)"[^>]*>)',
    re.DOTALL,
)
_WHERE_FILES_ARE = "\nThe files that this page names are in the package's source distribution.\n"


def long_description(readme: str, repository: str | None) -> str:
    if repository:
        return _FORMS.sub(lambda found: _absolute(found, repository.rstrip("/")), readme)
    return _FORMS.sub(_in_words, readme) + _WHERE_FILES_ARE


def _absolute(found: re.Match[str], repository: str) -> str:
    if found["code"]:
        return found[0]
    if found["tag"]:
        return found[0].replace('src="', f'src="{repository}/raw/HEAD/')
    view = "raw" if found["mark"] else "blob"
    return f"{found['mark']}[{found['words']}]({repository}/{view}/HEAD/{found['target']})"


def _in_words(found: re.Match[str]) -> str:
    if found["code"]:
        return found[0]
    path = (found["target"] or found["source"]).partition("#")[0]
    if found["tag"] or found["mark"]:
        return f"*(The picture is in `{path}`.)*"
    return f"`{path}`" if found["words"].strip("`") == path else f"{found['words']} (`{path}`)"


class ReadmeHook(MetadataHookInterface):
    def update(self, metadata: dict[str, Any]) -> None:
        readme = Path(self.root, "README.md").read_text(encoding="utf-8")
        text = long_description(readme, metadata.get("urls", {}).get("Repository"))
        metadata["readme"] = {"content-type": "text/markdown", "text": text}
