"""Read the files that a study names: its sites, links and boundaries."""

import re
from dataclasses import dataclass
from pathlib import Path

from vivax_mda.basics.errors import InputError
from vivax_mda.basics.files import bundled
from vivax_mda.study.boundaries import Atlas, read_atlas
from vivax_mda.study.document import Section
from vivax_mda.study.key_reading import KeyReader
from vivax_mda.study.links.table import LinksTable, read_links
from vivax_mda.study.options import Header
from vivax_mda.study.sites.remarks import Remarks
from vivax_mda.study.sites.table import SitesTable, read_sites


@dataclass(frozen=True)
class NamedFiles:
    """Each method gives None if the study names no such file, or after noting its problems."""

    reader: KeyReader
    document: Section
    header: Header
    folder: Path  # of the study file, from which its paths start

    def sites(self, hidden_from: int | None = None) -> SitesTable | None:
        if self.header.sites is None:
            return None
        problems, notices = self.reader.problems, self.reader.notices
        try:
            return read_sites(self.header.sites, self.folder, problems, notices, hidden_from)
        except InputError as error:
            self._note("sites", error)
            return None

    def links(self, table: SitesTable | None) -> LinksTable | None:
        if self.header.links is None:
            return None
        if self.header.sites is None:
            message = "got it without sites, expected a table of them too"
            self.reader.fault(self.document, "", "links", message)
        if table is None:
            return None
        try:
            remarks = Remarks(self.reader.problems, self.reader.notices)
            return read_links(self.header.links, self.folder, table.sites, remarks)
        except InputError as error:
            if _is_starters_links(path := self.folder / self.header.links.file):
                self.reader.notices.append(
                    f"{path}: these invented links fit none of your sites, and were not used. "
                    "If the prices and the budget are still the invented ones, replace them."
                )
            else:
                self._note("links", error)
            return None

    def atlas(self, table: SitesTable | None) -> Atlas | None:
        if self.header.boundaries is None:
            return None
        if table is None:
            if not self.document.get("sites"):
                message = "got it alone, expected `sites` too"
                self.reader.fault(self.document, "", "boundaries", message)
            return None
        codes = {site.name: site.code for site in table.sites}
        try:
            return read_atlas(self.header.boundaries, self.folder, codes, self.reader.notices)
        except InputError as error:
            self._note("boundaries", error)
            return None

    def _note(self, key: str, error: InputError) -> None:
        self.reader.problems += error.at(f"{self.document.place(key)}: {key}").problems


def _is_starters_links(path: Path) -> bool:
    """Putting one's own districts in the starter's table must not stop it from running."""

    def without_years(file: Path) -> bytes:  # `init` moves them on to end with the present one.
        return re.sub(rb"(?m)^\d{4},", b"", file.read_bytes())

    starters = bundled("config/starter/flows.csv")
    return path.is_file() and without_years(path) == without_years(starters)
