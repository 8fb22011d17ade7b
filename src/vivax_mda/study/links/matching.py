"""Tell which site each place in the links is."""

import re
from collections.abc import Collection, Sequence

from vivax_mda.study.sites.names import plain_name, smallest_place, unique_names
from vivax_mda.study.sites.site import Site


def sites_of(places: Collection[str], sites: Sequence[Site]) -> dict[str, str]:
    """The site's name for each place that has one, by the surest of these ways that fits."""
    names, codes = [site.name for site in sites], {s.name: s.code for s in sites if s.code}
    by_name = {name: name for name in names}
    by_code = unique_names(codes)
    by_number = unique_names({name: _bare_code(code) for name, code in codes.items()})
    by_spelling = unique_names({name: plain_name(name) for name in names})
    by_last_part = unique_names({name: smallest_place(name) for name in names})
    matches = {
        place: by_name.get(place)
        or by_code.get(place)
        or by_number.get(_bare_code(place))
        or by_spelling.get(plain_name(place))
        or by_last_part.get(plain_name(place))
        for place in places
        if place
    }
    return {place: name for place, name in matches.items() if name}


def _bare_code(code: str) -> str:
    """Spreadsheets drop a code's leading zeros, and data frames add a decimal one."""
    number = re.fullmatch(r"0*(\d+)(\.0+)?", code)
    return number[1] if number else code.casefold()
