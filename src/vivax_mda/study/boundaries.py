"""The sites' shapes: what a study says about them, and what maps need of them."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from vivax_mda.basics.errors import InputError
from vivax_mda.basics.quantities import Text
from vivax_mda.study.file_keys import read_file_keys
from vivax_mda.study.shapes.matching import match_features
from vivax_mda.study.wording.phrases import counted, first_few

Ring = list[int]  # x and y of each corner in turn, from the top left of the frame


@dataclass(frozen=True)
class BoundariesSource:
    file: str
    property: str | None = None
    layer: str | None = None


class BoundariesReader:
    def __str__(self) -> str:
        return "a file's name, or the key file with property and layer"

    def __call__(self, value: Any) -> BoundariesSource:
        if isinstance(value, BoundariesSource):
            return value
        return BoundariesSource(**read_file_keys(value, {"property": Text(), "layer": Text()}))


@dataclass(frozen=True)
class Shape:
    name: str  # the site's, or the file's own if it matches none
    rings: list[Ring]  # holes run the other way round; none if it lies outside the frame
    centre: tuple[int, int]  # a point within it
    is_tiny: bool = False  # too small to be seen, so maps mark it with a dot


@dataclass(frozen=True)
class Atlas:
    width: int
    height: int
    sites: list[Shape]
    others: list[Shape]  # those that match no site
    sites_without_shape: list[str]


def read_atlas(
    source: BoundariesSource, folder: Path, codes: Mapping[str, str | None], notices: list[str]
) -> Atlas | None:
    """`codes` has each site's code, if it has one, by its name. None if no site has a shape."""
    from vivax_mda.study.shapes.files import read_features  # shapely is slow to import
    from vivax_mda.study.shapes.outlines import outlines_of

    path = folder / source.file
    properties, geometries = read_features(path, source.layer, notices)
    try:
        matching = match_features(properties, codes, source.property)
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None
    notices += [f"{path}: {remark}" for remark in matching.remarks]
    if not matching.by_site:
        return None
    groups = [*matching.by_site.items(), *matching.others.items()]
    matched = len(matching.by_site)
    width, height, outlines = outlines_of([[geometries[n] for n in g] for _, g in groups], matched)
    shapes = [Shape(name, *outline) for (name, _), outline in zip(groups, outlines, strict=True)]
    lacking = [name for name in codes if name not in matching.by_site]
    if lacking:
        notices.append(
            f"{path}: no shape for {counted(len(lacking), 'site')}, which the maps leave out: "
            f"{first_few(lacking, 8)}"
        )
    if others := [*matching.others]:
        notices.append(
            f"{path}: no site for {counted(len(others), 'shape')}: {first_few(others, 8)}"
        )
    return Atlas(width, height, shapes[:matched], shapes[matched:], lacking)
