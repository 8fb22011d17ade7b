"""`vivax-mda init`: write a study to start from."""

import json
import os
import re
import shlex
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

from vivax_mda.basics.errors import InputError
from vivax_mda.basics.files import bundled
from vivax_mda.cli.check import doubts_of
from vivax_mda.cli.new_files import write_new
from vivax_mda.cli.rehearsal import rehearse
from vivax_mda.cli.summary import columns_read, links_read
from vivax_mda.study.condensing import MANY_SITES
from vivax_mda.study.decoding import read_encoding
from vivax_mda.study.definition import Study
from vivax_mda.study.links.columns import MEANINGS, likely_columns, table_of
from vivax_mda.study.links.source import LinksSource
from vivax_mda.study.reading import read_study
from vivax_mda.study.sites.guessing import guess_source
from vivax_mda.study.sites.remarks import Remarks
from vivax_mda.study.sites.vocabulary import VIVAX, says

_QUICK_RUN = "max_replicates: 256  # for a quick first look; delete this line for a real decision"
_YEARS_IN = {  # Each pattern finds what comes before a year, and the year.
    "study.yaml": r"(start_date: )(\d{4})",
    "sites.csv": r"(?m)^([^,\n]*,)(\d{4})(?=,)",
    "flows.csv": r"(?m)^()(\d{4})(?=,)",
}
_REMARKS = {
    "sheet": "a guess",
    "name": "no column names the sites, so the table is taken to be of one place",
    "period": "a guess, from the table's title",
    "columns": "guesses: check each one",
}


def start_study(
    folder: Path,
    table: Path | None,
    people: Path | None,
    encoding: str | None,
    links: Path | None = None,
) -> None:
    if table is None and (people or links or encoding):
        raise InputError("got --people, --links or --encoding alone, expected --sites FILE too")
    try:
        encoding = encoding and read_encoding(encoding)
    except ValueError as error:
        raise InputError(f"--encoding: {error}") from None
    starter = _starter_files()
    study = starter["study.yaml"]
    path = folder / "study.yaml"
    if table is None:
        starter["study.yaml"] = re.sub(r"(?m)^# max_replicates: .*$", _QUICK_RUN, study)
        files = {folder / name: text for name, text in starter.items()}
        print(
            f"Wrote {', '.join(map(str, write_new(files)))}.",
            "The districts, their links and shapes, and the prices are all invented. To try them:",
            sep="\n",
        )
    else:
        block = "\n".join(_sites_block(folder, table, people, encoding))
        if links:
            block += "\n" + "\n".join(_links_block(folder, links, encoding))
        write_new({path: re.sub(r"(?m)^sites: .*$", lambda _: block, without_inventions(study))})
        print(f"Wrote {path}.", *_verdict(path), sep="\n")
    for command in ("check", "run"):
        print(f"  vivax-mda {command} {shlex.quote(str(path))}")


def without_inventions(study: str) -> str:
    """Invented prices, links and shapes must not pass for those of a real table,
    so they become comments."""
    return re.sub(r"(?m)^(?!sites:)(?=.*  # invented)", "# ", study)


def _starter_files() -> dict[str, str]:
    """By name. The invented data end with this year, and the campaign starts with the next."""
    files = {
        name: bundled(f"config/starter/{name}").read_text(encoding="utf-8")
        for name in ("study.yaml", "sites.csv", "flows.csv", "districts.geojson")
    }
    shift = date.today().year + 1 - int(re.findall(r"start_date: (\d{4})", files["study.yaml"])[0])
    for name, pattern in _YEARS_IN.items():
        files[name] = re.sub(
            pattern, lambda found: f"{found[1]}{int(found[2]) + shift}", files[name]
        )
    return files


def _verdict(path: Path) -> list[str]:
    """What `check` will say of the table."""
    try:
        study = read_study([path], inspect=_rehearse_some)
    except InputError as error:
        problems = [f"  {problem}" for problem in error.problems]
        return ["It is not ready: `check` will refuse it, because", *problems, "Mend that, then:"]
    doubts = [f"in doubt: {doubt}" for doubt in doubts_of(study)]
    if study.table and ", unit: " in path.read_text(encoding="utf-8"):
        doubts.append("in doubt: the prevalence has no unit; see that its `unit:` is right")
    advice = "Settle what is in doubt" if doubts else "Check its guesses at your columns"
    return [
        *(columns_read(study.table) if study.table else ()),
        *links_read(study),
        *doubts,
        f"{advice}, then:",
    ]


def _rehearse_some(study: Study) -> list[str]:
    """A country takes minutes to calibrate, so it is all tried only if its largest sites fail."""
    (experiment,) = study.experiments
    points = sorted(experiment.points, key=lambda p: -p.scenario.humans if p.scenario else 0)
    some = replace(study, experiments=[replace(experiment, points=points[:MANY_SITES])])
    return rehearse(some) and rehearse(study)


def _sites_block(
    folder: Path, table: Path, people: Path | None, encoding: str | None
) -> Iterator[str]:
    source: dict[str, Any] = {"file": os.path.relpath(table, folder)} | guess_source(
        table, encoding
    )
    if people:
        own = guess_source(people, encoding, "people")
        source["people"] = {"file": os.path.relpath(people, folder)} | own
    yield "sites:"
    yield from _lines(source, "  ")
    columns = source.get("columns", {})
    if not people and "people" not in columns:
        yield '  # people: "population.csv"  # no column of people was found; name a second table'
    if not columns.keys() & {"cases", "incidence", "prevalence"}:
        yield "  # No column of cases was recognised; under columns, add cases: and its header."
    yield "  # To keep only some rows, add for example where: {Province: [North, East]}"


def _links_block(folder: Path, links: Path, encoding: str | None) -> Iterator[str]:
    table = table_of(LinksSource(str(links), encoding=encoding), links, Remarks())
    source = {
        "file": os.path.relpath(links, folder),
        "sheet": table.sheet.title,
        "encoding": encoding,
    }
    columns = likely_columns(table, {})
    yield "links:"
    yield from _lines({key: value for key, value in source.items() if value}, "  ")
    yield f"  columns:  # {_REMARKS['columns']}"
    for role, meaning in MEANINGS.items():
        if role in columns:
            yield f"    {role}: {_written(columns[role].title)}  # {meaning}"
        else:
            yield f'    # {role}: "HEADER"  # {meaning}; no such column was recognised'


def _lines(block: dict[str, Any], indent: str) -> Iterator[str]:
    for key, value in block.items():
        remark = _remark(key, value)
        comment = f"  # {remark}" if remark else ""
        if key == "columns" or (isinstance(value, dict) and "file" in value):
            yield f"{indent}{key}:{comment}"
            yield from _lines(value, indent + "  ")
        else:
            yield f"{indent}{key}: {_written(value)}{comment}"


def _remark(key: str, value: Any) -> str:
    if isinstance(value, dict) and "unit" in value:
        return "the unit is a guess: percent reads 0.4 as 0.4%, and share as 40%"
    if key in {"cases", "incidence", "prevalence"} and not says(str(value), VIVAX):
        return "it must count P. vivax alone"
    if isinstance(value, list):
        return "these together name a site" if key == "site" else "these are summed"
    return _REMARKS.get(key, "")


def _written(value: Any) -> str:
    """As YAML on one line, with the user's text in quotes."""
    text = json.dumps(value, ensure_ascii=False)
    return re.sub(r'(?<=[{ ])"(column|where|unit)":', r"\1:", text)
