"""What the headings of columns and blocks, and the titles of tables, mean."""

import re
import unicodedata
from functools import cache, lru_cache

from kinwidgets.data.reading.language.periods import SPAN, YEAR

MORTALITY = ("qx", "px", "mx", "lx")
RATES = (*MORTALITY, "fertility")

# Phrases are matched as whole words, without case or accents, and the first kind to match wins.
# fmt: off
_MEASURES = {
    "shares": "^shares$|pasfr|percent asfr|fertility (distribution|pattern)|"
    "(percent(age)?|share|proportion)s? (distribution )?of (the )?(tfr|total fertility)",
    "other": "id|flags?|lower|upper|error|margin|se|ci|cumulative|cpfr|tfr|total fertility|"
    "notes?|n?dx|d x|n?ax|tx|t x|n?sx|years lived|number ?dying|(tot)?pylived|crude|mean age|"
    "general fertility|standardi[sz]ed|reproduction|survival ratios?|durchlebte|durchlebende",
    "ex": "ex|e x|life expectancy|lifexp|expectation of life|lebenserwartung|esperance de vie|"
    "esperanza de vida|e[sx]pe(ranca|ctativa) de vida|speranza di vita|levensverwachting|平均余命",
    "fertility": "asfrs?|n?fx|f x|fertility|fert|birth rates?|births per|fecondite|fecundidade?|"
    "fecondita|geburtenziffern?|frate|fertilitet\\w*|frukt(samhet|barhet)\\w*|hedelmallisyys\\w*|"
    "vruchtbaarheid\\w*|plodnosci|рождаемост\\w+|\\w*(出生率|生育率|출산율)\\w*",
    "qx": "[n15]?qx|n?q x|probdeath|probabilit(y|ies) of (dying|death)|death probabilit(y|ies)|"
    "mortality probabilit(y|ies)|quotients? de mortalite|sterbewahrscheinlichkeit(en)?|"
    "probabilidade?s? de (muerte|morir|morte)|risk of (death|dying)|probabilita di morte|"
    "riesgo de muerte|sterftekans(en)?|dodsrisk(er)?|dødssannsynlighet|kuolemanvaara|사망확률",
    "px": "[n15]?px|n?p x|probsurv|probabilit(y|ies) of surviv(al|ing)|survival probabilit(y|ies)|"
    "uberlebenswahrscheinlichkeit(en)?",
    "mx": "[n15]?mx|n?m x|deathrate|death rates?|deaths per|central (death|mortality) rates?|"
    "central rate of mortality|asdr|sterbeziffern?",
    "lx": "lx|l x|survivors|survivorship|(number|persons) (surviving|alive|of lives)|survivants|"
    "uberlebende|supervivientes|sobreviventes|sopravviventi|kvarlevande|生存数",
    "unclear": "mortality|survival|surv|mortalite|mortalidade?|死亡率",
    "deaths": "deaths?|deces|defunciones|gestorbene|sterbefalle|obitos|decessi",
    "births": "births|naissances|nacimientos|geburten|lebendgeborene|nascimentos",
    "exposure": "exposures?|population|pop|poblacion|bevolkerung|populacao|popolazione",
}
AGE_WORDS = (
    "ages?|alter|altersjahre?|altersgruppen?|edad(es)?|eta|idades?|leeftijd|alder|ika|wiek|vek|"
    "kor|varsta|yas|umur|возраст|ηλικια|年齢|年龄|연령"
)
_KEYS = {
    "age": f"(exact |completed |vollendetes )?({AGE_WORDS}|x)"
    "( ?(x|label|grp|group|groups|class|interval|band|start|grp start|exact|last birthday|"
    "in years|years|in completed years|of (the )?(mother|father|woman|women|parent)))*|"
    "(mother|father|maternal|paternal)( s)? age( group)?",
    "year": "(calendar |reference )?(year|years|year 1|period|time|time label|time period|annee|"
    "jahr|ano|anno|ar|vuosi|rok|periodo|periode|ref date)",
    "last_year": "year 2",
    "cohort": "(birth )?cohort|(year of birth|birth year)( of \\w+)?|generation|geburtsjahr(gang)?",
    "place": "location|country|place|geo|area|entity|name|pays|land|pais|region|nation|state|"
    "province|territory|ref area|(country|location|area|pop) (name|or area)|"
    "region subregion country or area|geo time( period)?",
    "code": "iso ?[23]?( code| alpha code)?|code|country code|location (id|code)|loc id|cntry",
    "sex": "sex|gender|sexe|sexo|sesso|geschlecht|geslacht|kon|kjønn|køn|"
    "sukupuoli|płec|nem|pohlavi|spol|cinsiyet|"
    "пол|性別|性别",
    "indicator": "indicator( name)?|indic de|measure|variable|element|function",
}
_SEXES = {
    "both": "both( sexes)?|total[et]?|persons|all|t|b|ensemble|insgesamt|ambos( sexos)?|totaal|"
    "yhteensa|ogołem|всего|総数|男女計",
    "female": "females?|wom[ae]n|mothers?|f|w|pf|ff|fmle|femmes?|feminin[eo]?|frauen|weiblich|"
    "mujer(es)?|femenino|mulher(es)?|femmin[ae]|donne|vrouwen|kvinn(or|er)|kvinder|naiset|"
    "girls|nok|kobiety|zeny|kadın|женщины|γυναικες|女[性子]?|여[자성]",
    "male": "males?|m[ae]n|fathers?|m|h|pm|fm|mle|hommes?|masculin[eo]?|manner|mannlich|"
    "hombres?|varones|home(m|ns)|maschi|uomini|mannen|menn|mænd|miehet|mezczyzni|muzi|erkek|"
    "boys|ferfi(ak)?|мужчины|ανδρες|男[性子]?|남[자성]",
}
_VALUES = "obs|fact|numeric|values?|rates?|valeur|wert|valor|estimate|taux|tasas?|taxas?|ziffer"
_REPLICATES = "rep(lica(te|tion)?)?|draw|sim(ulation)?|iter(ation)?|chain|boot(strap)?|imputation"
_COUNTS = "number|nombre|anzahl|count|numero"
_FILLERS = (
    "(life |period |abridged |complete )*tables?( \\d+[a-z]?)*|(sheet|page|tab|tabelle|tableau|"
    "tabla|tabela)( ?\\d+)*|cont(inued)?|data|for|of|in|by|and|the|live|specific|sex|years?|"
    "txt|csv|tsv|xlsx?"
)
# fmt: on
SCALE = re.compile(
    r"\b(?:per|pour|por|je|x|на) (100 ?000|10 ?000|1 ?000|100|thousand|mille|mil|cent)\b"
)
_NOTE_MARKS = re.compile(r"\[notes?\b[^\]]*\]|(?<=\S)[¹²³⁴-⁹]+", re.IGNORECASE)
_REMARK = re.compile(
    r"[#*©†]|\(?\d\d?[).]\s+\w{2,}|"
    r"(sources?|notes?|notas?|fonte|fuente|quelle|stand|footnotes?|copyright)\b",
    re.IGNORECASE,
)
_DATED = re.compile(
    r"(last )?(modified|updated?|published|released?|extracted|downloaded|accessed)\b.*",
    re.IGNORECASE,
)


def unaccented(text: str) -> str:
    """Text in lower case, without accents or the marks of footnotes."""
    letters = unicodedata.normalize("NFKD", _NOTE_MARKS.sub("", text).casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


@lru_cache(maxsize=4096)
def words(text: str) -> str:
    """A name as plain lower-case words: "AgeGrpStart" becomes "age grp start"."""
    text = text.replace("‰", " per 1000 ").replace("%", " per 100 ")
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Za-z]{2})(?=\d)", " ", text)
    return " ".join(re.findall(r"[^\W_]+", unaccented(text)))


@cache
def pattern(phrases: str) -> re.Pattern[str]:
    """What finds any of these phrases, as whole words, in the result of `words`."""
    return re.compile(rf"\b(?:{unaccented(phrases)})\b")


def _find(table: dict[str, str], text: str) -> list[str]:
    return [kind for kind, phrases in table.items() if pattern(phrases).search(text)]


@lru_cache(maxsize=4096)
def key_of(name: str) -> str | None:
    """What a column that labels rows holds: age, year, cohort, place, code, sex or indicator."""
    plain = re.sub(r" labels?$", "", words(name))
    return next((kind for kind, each in _KEYS.items() if pattern(each).fullmatch(plain)), None)


def names_replicates(name: str) -> bool:
    """Whether a column says which replicate each row belongs to."""
    return bool(re.fullmatch(rf"(?:{_REPLICATES})s?(?: (?:id|no|number|index))?", words(name)))


@lru_cache(maxsize=4096)
def replicate_in(heading: str) -> str:
    """The number in the heading of one replicate's own column, such as "draw_7", or else ""."""
    found = re.search(rf"\b(?:{_REPLICATES}) (?P<number>\d+)\b", words(heading))
    return found["number"] if found else ""


@lru_cache(maxsize=4096)
def measure_of(name: str) -> str | None:
    """What a column of numbers holds, or None if its name does not say."""
    plain = words(name)
    if plain in ("pf", "pm", "ff", "fm"):
        return "px" if plain[0] == "p" else "fertility"
    if is_percentage(name) and re.search(r"\b(births|deaths) per (100|cent)\b", plain):
        return "other"
    plain = re.sub(r"\b([mqpl]x)([fmb])\b", r"\1 \2", re.sub(r"^([qpl]) ?y$", r"\1x", plain))
    # Offices print the symbol after a description that can mislead: "Mortality rate (qx)".
    symbols = [kind for kind in MORTALITY if re.search(rf"\bn?{kind[0]} ?x\b", plain)]
    found = _find(_MEASURES, plain)
    return symbols[0] if symbols and "other" not in found else next(iter(found), None)


@lru_cache(maxsize=4096)
def measure_in_title(title: str) -> str | None:
    """What a title says that the table holds, if it names one thing."""
    plain = re.sub(r"(?<=\w )ex(?= \w)", "", words(title))  # "excluding"
    found = [kind for kind in _find(_MEASURES, plain) if kind != "other"]
    rates = [kind for kind in found if kind in (*RATES, "ex")]
    if "shares" in found:
        return "shares"
    if len(rates) > 1 or (rates == ["fertility"] and "unclear" in found):
        return None
    return next(iter(rates or found), None)


@lru_cache(maxsize=4096)
def sex_of(name: str, in_prose: bool = False) -> str | None:
    """The one sex that a name speaks of, or "both". In prose, initials do not count."""
    if re.fullmatch(r"[qpl] ?y|nő", name.casefold()):  # actuaries write y for a woman's age
        return "female"
    plain = re.sub(r"\b[fmt] x\b|isle of man", "", words(name))
    if in_prose:
        plain = re.sub(
            r"\b([a-z]{1,2}|all|persons)\b(?=.)|(?<=.)\b([a-z]{1,2}|all|persons)\b", "", plain
        )
        plain = plain if len(plain) > 1 or not plain.isascii() else ""
    found = _find(_SEXES, re.sub(r"\b([mqpl]x|e0|pop)([fmb])\b", r"\1 \2", plain))
    single = [sex for sex in found if sex != "both"]
    return single[0] if len(single) == 1 else "both" if found == ["both"] else None


@lru_cache(maxsize=4096)
def scale_of(name: str) -> int | None:
    """The base that a name gives its rates: 1000 for "per 1,000"."""
    if not (match := SCALE.search(words(name))):
        return None
    named = {"thousand": 1000, "mille": 1000, "mil": 1000, "cent": 100}
    return named.get(match[1]) or int(match[1].replace(" ", ""))


def _without_sex_and_years(name: str) -> str:
    rest = words(re.sub(SPAN, " ", re.sub(rf"\b[xXyY](?={YEAR})", "", name)))
    return pattern("|".join(_SEXES.values())).sub("", SCALE.sub("", rest))


def is_generic(name: str) -> bool:
    """Whether a column's name says at most whose values it holds, and of when."""
    if name.casefold() == "nő":  # without its accent, it is "no"
        return True
    return bool(name.strip()) and not pattern(_VALUES).sub("", _without_sex_and_years(name)).strip()


def is_percentage(name: str) -> bool:
    """Whether a name says that its numbers are percentages."""
    return bool(re.search(r"%|\bper ?cent", name, re.IGNORECASE))


def is_count(name: str) -> bool:
    """Whether a column's name says only that it holds a number of people or events."""
    rest = _without_sex_and_years(name)
    return bool(pattern(_COUNTS).match(rest.strip())) and not measure_of(name)


@lru_cache(maxsize=4096)
def remainder(heading: str) -> str:
    """The words of a heading that name no measure, sex or year: often a place."""
    rest = _without_sex_and_years(heading)
    for phrases in (*_MEASURES.values(), _VALUES, _COUNTS, AGE_WORDS, _FILLERS):
        rest = pattern(phrases).sub("", rest)
    return " ".join(rest.split()) if re.search(r"\w{2}", rest) else ""


def is_remark(line: str) -> bool:
    """Whether a line is a footnote or a credit."""
    return bool(_REMARK.match(line))


def without_dates(line: str) -> str:
    """A title, without the words that say when the file was made."""
    return _DATED.sub("", line).strip()
