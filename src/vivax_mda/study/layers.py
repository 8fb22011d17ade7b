"""Lay a site's keys and data between a study's base and the later keys of a grid point."""

from dataclasses import dataclass
from datetime import date
from typing import Any

from vivax_mda.model.scenario import ALTERNATIVES, layered, preset_keys
from vivax_mda.model.uncertainty import Observations
from vivax_mda.study.origins import with_imports_added
from vivax_mda.study.sites.site import Site
from vivax_mda.study.uncertainties import observations_of


def with_preset(keys: dict[str, Any]) -> dict[str, Any]:
    return layered(preset_keys(keys.get("preset", "paper")), keys)


@dataclass(frozen=True)
class SiteLayer:
    site: Site
    linked_share: float | None  # of its cases that are imported, if the links give one
    start_date: date | None
    fit_years: int

    def over(
        self, base: dict[str, Any], later: dict[str, Any]
    ) -> tuple[dict[str, Any], Observations | None]:
        """The base under the site's keys, and the site's data unless later keys override them."""
        site = self.site
        keys = self._with_linked_share(layered(base, site.keys), later)
        levels = ["prevalence", "m0"]
        if site.periods:
            levels += ["cases", "incidence"]
        if any(later.get(name) is not None for name in levels):
            return keys, None
        if not (site.periods or site.survey or self._imports_come_on_top(keys, later)):
            return keys, None
        data = observations_of(site, layered(keys, later), self.start_date, self.fit_years)
        # Counts of imported cases win over the base, as a cell does.
        if any(period.imported is not None for period in data.periods):
            imports = ALTERNATIVES["importation"]
            keys = layered({name: base[name] for name in base if name not in imports}, site.keys)
            data = observations_of(site, layered(keys, later), self.start_date, self.fit_years)
        if site.periods:
            keys["cases"] = _rough_yearly_cases(data)
        return keys, data

    def _imports_come_on_top(self, keys: dict[str, Any], later: dict[str, Any]) -> bool:
        """Whether the preset's unknown imports are to be added to a row's one count."""
        guesses = with_preset(layered(keys, later)).get("adaptable", ())
        return self.site.local_only and "imported_share" in guesses and "cases" not in later

    def _with_linked_share(self, keys: dict[str, Any], later: dict[str, Any]) -> dict[str, Any]:
        """Anything else that gives the site's imports wins over the links, except a preset."""
        stated, share = layered(keys, later), self.linked_share
        imports_are_given = any(stated.get(n) is not None for n in ALTERNATIVES["importation"])
        if share is None or imports_are_given:
            return keys
        if self.site.local_only and not self.site.periods:  # The fit does this for a series.
            keys = keys | with_imports_added(self.site.keys, share)
        return keys | {"imported_share": share}


def _rough_yearly_cases(data: Observations) -> float:
    """Of the last two years, or of all if those have none. The fit replaces it."""
    periods = [each for each in data.periods if each.end > data.periods[-1].end - 24]
    if not any(each.cases for each in periods):
        periods = [*data.periods]
    months = sum(each.months for each in periods)
    return 12 * sum(each.cases for each in periods) / max(months, 1)
