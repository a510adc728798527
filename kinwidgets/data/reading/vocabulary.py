"""What the names of columns, and the titles of tables, mean."""

import re
import unicodedata
from functools import lru_cache

Period = tuple[int, int]
MORTALITY = ("qx", "px", "mx", "lx")

# Phrases are matched as whole words, without case or accents, and the first kind to match wins.
# fmt: off
_MEASURES = {
    "other": "id|flags?|lower|upper|error|margin|se|ci|cumulative|cpfr|tfr|total fertility|pasfr|"
    "notes?|dx|ndx|ax|nax|tx|sx|years lived|number dying|esperance",
    "ex": "ex|e x|life expectancy|expectation of life|lebenserwartung",
    "fertility": "asfr|n?fx|f x|fertility|fert|birth rates?|births per|fecondite|fecundidad|"
    "geburtenziffer|frate",
    "qx": "[n15]?qx|n?q x|probdeath|probabilit(y|ies) of (dying|death)|death probabilit(y|ies)|"
    "mortality probabilit(y|ies)|quotients? de mortalite|sterbewahrscheinlichkeit|"
    "probabilidad de (muerte|morir)|risk of (death|dying)",
    "px": "[n15]?px|n?p x|probsurv|probabilit(y|ies) of surviv(al|ing)|survival probabilit(y|ies)|"
    "uberlebenswahrscheinlichkeit",
    "mx": "[n15]?mx|n?m x|deathrate|death rates?|deaths per|central (death|mortality) rates?|"
    "central rate of mortality|asdr|sterbeziffer",
    "lx": "lx|l x|survivors|survivorship|(number|persons) (surviving|alive|of lives)|survivants|"
    "uberlebende|supervivientes",
    "unclear": "mortality|survival",
    "deaths": "deaths?|deces|defunciones|gestorbene|sterbefalle",
    "births": "births|naissances|nacimientos|geburten",
    "exposure": "exposures?|population|pop|poblacion|bevolkerung",
}
_KEYS = {
    "age": "(exact |completed )?(age|alter|edad|eta|idade|leeftijd|alder|x|年齢)"
    "( ?(x|label|grp|group|groups|class|interval|band|start|grp start|exact|last birthday|"
    "in years|years|in completed years|of (the )?(mother|father|woman|women|parent)))*|"
    "(mother|father|maternal|paternal)( s)? age( group)?|altersjahre?|altersgruppe",
    "year": "(calendar |reference )?(year|years|year 1|period|time|time label|time period|annee|"
    "jahr|ano|anno|ref date)",
    "last_year": "year 2",
    "place": "location|country|place|geo|area|entity|name|pays|land|pais|region|nation|"
    "(country|location|area|pop) (name|or area)|region subregion country or area",
    "code": "iso ?[23]?( code| alpha code)?|code|country code|location (id|code)|loc id|cntry",
    "sex": "sex|gender|sexe|sexo|geschlecht",
    "indicator": "indicator( name)?|indic de|measure|variable|element|function",
}
_SEXES = {
    "both": "both( sexes)?|total|persons|all|t|b|ensemble|insgesamt|ambos( sexos)?",
    "female": "females?|wom[ae]n|mothers?|f|w|pf|ff|femmes?|frauen|weiblich|mujeres|女",
    "male": "males?|m[ae]n|fathers?|m|pm|fm|hommes?|manner|mannlich|hombres|男",
}
# fmt: on
_GENERIC = re.compile(r"(obs )?values?|rates?|valeur|wert|valor|estimate|")
_SCALE = re.compile(r"(?:per|pour|por|je) (100 ?000|10 ?000|1 ?000|100|thousand|mille|cent)\b")
_YEAR = r"(1[5-9]\d\d|2[01]\d\d)"


def unaccented(text: str) -> str:
    """Text in lower case and without accents."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


@lru_cache(maxsize=4096)
def words(text: str) -> str:
    """A name as plain lower-case words: "AgeGrpStart" becomes "age grp start"."""
    text = text.replace("‰", " per 1000 ").replace("%", " per 100 ")
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Za-z]{2})(?=\d)", " ", text)
    return " ".join(re.findall(r"[^\W_]+", unaccented(text)))


def _find(table: dict[str, str], text: str) -> list[str]:
    return [kind for kind, phrases in table.items() if re.search(rf"\b({phrases})\b", text)]


def key_of(name: str) -> str | None:
    """What a column that labels rows holds: age, year, place, code, sex or indicator."""
    plain = words(name)
    return next((kind for kind, phrases in _KEYS.items() if re.fullmatch(phrases, plain)), None)


@lru_cache(maxsize=4096)
def measure_of(name: str) -> str | None:
    """What a column of numbers holds, or None if its name does not say."""
    plain = words(name)
    if plain in ("pf", "pm", "ff", "fm"):
        return "px" if plain[0] == "p" else "fertility"
    # Offices print the symbol after a description that can mislead: "Mortality rate (qx)".
    symbols = [kind for kind in MORTALITY if re.search(rf"\bn?{kind[0]} ?x\b", plain)]
    found = _find(_MEASURES, plain)
    return symbols[0] if symbols and "other" not in found else next(iter(found), None)


def measure_in_title(title: str) -> str | None:
    """What a title says that the table holds, if it names one thing."""
    found = [kind for kind in _find(_MEASURES, words(title)) if kind != "other"]
    rates = [kind for kind in found if kind in (*MORTALITY, "fertility", "ex")]
    if len(rates) > 1 or (rates == ["fertility"] and "unclear" in found):
        return None
    return next(iter(rates or found), None)


@lru_cache(maxsize=4096)
def sex_of(name: str, in_prose: bool = False) -> str | None:
    """The one sex that a name speaks of, or "both". In prose, initials do not count."""
    plain = re.sub(r"\b[fm] x\b", "", words(name))
    plain = re.sub(r"\b(\w{1,2}|all|persons)\b", "", plain) if in_prose else plain
    found = _find(_SEXES, re.sub(r"\b([mqpl]x|e0|pop)([fmb])\b", r"\1 \2", plain))
    single = [sex for sex in found if sex != "both"]
    return single[0] if len(single) == 1 else "both" if found == ["both"] else None


def scale_of(name: str) -> int | None:
    """The base that a name gives its rates: 1000 for "per 1,000"."""
    if not (match := _SCALE.search(words(name))):
        return None
    named = {"thousand": 1000, "mille": 1000, "cent": 100}
    return named.get(match[1]) or int(match[1].replace(" ", ""))


@lru_cache(maxsize=4096)
def period_of(label: str) -> Period | None:
    """The years that a label such as 2019, X2019, 2018-2020 or 2018/20 covers."""
    text = re.sub(r"\.[05]0*$|-\d\d-\d\d( 00:00:00)?$", "", label.strip())
    text = re.sub(r"^([12])[,. \u00a0\u202f](?=\d{3}$)", r"\1", text)
    match = re.fullmatch(rf"[xXyY]?{_YEAR}(?:\s*(?:[-–—/._]|to)\s*(\d\d|\d{{4}}))?", text)
    if not match:
        return None
    first = int(match[1])
    last = int(match[2] or first)
    last += 0 if last > 99 else first - first % 100 + 100 * (last < first % 100)
    return (first, last) if first <= last <= first + 30 else None


def period_in(name: str) -> Period | None:
    """The period within a longer name, such as "qx 2019"."""
    found = re.findall(rf"(?<!\d)({_YEAR}(?:\s*[-–—/._]\s*\d{{2,4}})?)(?!\d)", name)
    return period_of(found[0][0]) if len(found) == 1 else None


def is_generic(name: str) -> bool:
    """Whether a column's name says at most whose values it holds, and of when."""
    rest = _SCALE.sub("", words(name))
    rest = re.sub(rf"\b({'|'.join(_SEXES.values())}|[xy]?{_YEAR}( \d\d)?)\b", "", rest)
    return bool(name.strip()) and bool(_GENERIC.fullmatch(rest.strip()))
