"""The words by which headers and cells say what they hold."""

import re
from functools import cache

from vivax_mda.basics.quantities import key_spelling
from vivax_mda.model.mechanisms import USES
from vivax_mda.model.scenario import DEFAULTS
from vivax_mda.study.accounts import TERMS, price_term
from vivax_mda.study.sites.units import SUFFIX

COUNT_COLUMNS = ("imported", "tested", "positive", "people_at_risk")
COUNTS = ("humans", "cases", *COUNT_COLUMNS)
PEOPLE = ("humans", "people_at_risk")  # they add up over ages, but not over time
SITE_WORDS = ("site", "name", "site_name")  # these name the site, whatever else is there
PLACE_WORDS = (  # from the largest to the smallest
    *("country", "adm0", "region", "state", "province", "adm1", "admin1", "zone", "department"),
    *("location", "place", "county", "district", "adm2", "admin2", "woreda", "lga", "canton"),
    *("municipality", "township", "subdistrict", "sub_district", "adm3", "admin3", "commune"),
    *("ward", "kebele", "locality", "village"),
)
# A column with one of these headers is read without being mapped.
MEASURE_WORDS = (
    {name: name for name in (*DEFAULTS, *COUNT_COLUMNS, *TERMS)}
    | {
        word: price_term(price)
        for price in USES
        for word in (f"costs.{price}", f"{price}_cost", f"price_{price}", f"{price}_price")
    }
    | dict.fromkeys(("people", "population", "pop"), "humans")
    | {"api": "incidence", "imported_cases": "imported", "positives": "positive"}
    | {"population_at_risk": "people_at_risk"}
)
PERIODS = {
    "year": r"years?|yr|fy|an?[nñi]?i?o|ann[eé]e|tahun|연도|년도?",
    "month": r"months?|mon|m[eê]s|mois|bulan|월",
    "quarter": r"quarter|qtr|trimestr[ei]|분기",
    "week": r"(year|iso)? ?week|wk|se|ew|sem(ana|aine)?|minggu|주차?",
    "date": r"date|p[eé]r[ií]od[eo]?|pe|time|fecha|data|tanggal",
}
PLACE = "|".join(rf"\b{word}" for word in (*PLACE_WORDS, "site", "name")) + (
    r"|org\w* ?unit|munic|^mun\b|distri|provin|depart|estado|\buf\b|pa[ií]s|kabupaten|\barea"
    r"|facility|시도|시군구|지역"
)
CODE = r"code|\bc[oó]d(igo)?\b|\bu?id\b|unitid|\biso ?[23]?\b|ibge|ubigeo"
TOTAL = (
    r"(^|\W)((sub|grand)\W?)?(totals?|totale|totaal|gesamt|jumlah|итого|всего)(\W|$)|[合总總]计|合計"
    r"|^(sum|overall|average|mean|national|whole country|[합소총]?계|전[국체]"
    r"|all( (sites|areas|districts|villages|states|india))?)$"
)
ALL_STRATA = TOTAL + r"|^(all|both|tod[oa]s|ambos|tous|persons|btsx)\b|^ ?t$"
STRATUM_HEADER = r"\bage(s|group)?\b|\bsexo?e?\b|gender|g[eé]nero|edad|idade|et[aá]ri|성별|연령"
STRATUM = (
    r"\b((fe)?males?|(wo)?men|masculin\w*|femenin\w*|feminin\w*|hombres?|mujer(es)?|[mf]|adults?"
    r"|child(ren)?|남자?|여자?)\b|([<>≤≥]=?|\b(under|over|above|below|u|ages?d?)) ?\d\d?(?!\d)"
    r" ?(y\w*|a[nñ]os?)?|\b\d\d? ?((-|–|to|a) ?\d\d?(?!\d)|\+|y(ea)?r?s?\b|and over)"
    r"( ?(y\w*|a[nñ]os?))?( ?\+| (and|&|or) (over|above|older))?"
)
VIVAX = r"(?<!non[- ])(?<!non)(\bp\.? ?v\b|vivax|\bpv|삼일열)"
MALARIA = r"mal[aá]ria|palud|말라리아"
OTHER_SPECIES = r"\bp\.? ?f\b|falcip|\bpf|malariae|ovale|knowlesi|열대열|non.?(vivax|pv)"
LOCAL = r"ind[ií]g|\blocal(ly|es)?\b|auto?ch|aut[oó]ct|국내"
PART_OF_CASES = r"introduc|relaps|reca[ií]d|recrud|induced|mix|mist[ao]|\bf ?\+ ?v\b"
SOME_CASES = r"severe|grave|pregnan|gestante|embaraz|admi[ts]|in.?patient|hospitali"
PART_OF_YEAR = r"\b(ytd|to date|so far|quarter(ly)?|week(ly)?|cumul\w*|acumul\w*|up ?to|hasta)\b"
RUNNING = r"\b(ytd|to date|cumul\w*|acumul\w*)\b|누계"
PART_OF_YEAR_HEADER = (
    r"^(epi ?)?(quarter|qtr|trimest\w+|semest\w+|half|week|semana|months?|m[eê]s)\b"
    r"|^(end|to) date|^(period|date) (end|to)"
)
YEARLY = r"annu|anual|year|\bapi\b|\bipa\b"
MONTHLY = r"monthly|(per|a|/)[ _]?month|mensu[ae]l|bulanan"
_NOT_SEEN = OTHER_SPECIES + "|mix|mist[ao]|death|[oó]bito|target|cost|price|projected|forecast"
_PEOPLE = r"\bpop|people|humans|inhabit|resident|poblaci|penduduk|habitant|persons|인구"
_NOT_PEOPLE = r"per |/|%|densit|growth|case|test|treat|exam|screen|protect|cover"
# For each key: what its header may say, and what it must not. The first key to fit takes a column.
_SIGNS = {
    "imported": (r"import|해외|국외", r"%|rate|share|importation|" + _NOT_SEEN),
    "incidence": (r"\bapi\b|\bipa\b|incid[eê]nc|pvapi|cases per 10|notification rate", _NOT_SEEN),
    "prevalence": (r"preval|pv ?pr\b|parasite rate", _NOT_SEEN),
    "people_at_risk": (rf"({_PEOPLE}).*ri(sk|esgo|sco|sque)|at.risk|^par$", _NOT_PEOPLE),
    "people": (_PEOPLE, _NOT_PEOPLE),
    "cases": (
        r"cases?\b|confirm|casos|\bcas\b|kasus|환자|발생|" + f"{MALARIA}|{VIVAX}",
        r"%|rate|per (?!year|month|week)|suspect|share|tested|tests|exam|률|"
        r"propor|percent|\bratio|fraction|positivity|" + _NOT_SEEN,
    ),
}


def says(text: str, sign: str, unless: str = "") -> bool:
    words = re.sub(r"_|(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text)
    return bool(re.search(sign, words, re.I)) and not (unless and re.search(unless, words, re.I))


@cache
def is_total(text: str) -> bool:
    return re.search(TOTAL, text, re.IGNORECASE) is not None


def likely_key(title: str) -> str | None:
    return next((key for key, signs in _SIGNS.items() if says(title, *signs)), None)


def word_of(title: str) -> str:
    """A header without its unit, and a place's without the word 'name'."""
    word = key_spelling(SUFFIX.sub("", title.lstrip("# ")))
    bare = re.sub(r"^name_of_|_?name$|_en$", "", word)
    return bare if bare in PLACE_WORDS else word


def is_place(title: str) -> bool:
    return word_of(title) in {*SITE_WORDS, *PLACE_WORDS}


def is_known(title: str) -> bool:
    return is_place(title) or word_of(title) in MEASURE_WORDS
