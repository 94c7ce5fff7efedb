"""Why a column cannot be an ordinal item, judged by its own values and name."""

import re

import numpy as np

from ordim.io.table import Column
from ordim.io.values.cells import Word
from ordim.model.responses import MAX_CATEGORIES

EMPTY = "no answers"
CONSTANT = "constant"
AN_ID, A_COUNT, A_DATE = "an ID", "a frequency or weight", "a date or time"
CONTINUOUS, MANY_VALUES = "continuous", "continuous, or a count"
_DATE = re.compile(r"\d+[-/.]\d\d?[-/.]\d+(?![.\d])|\d\d?:\d\d|\d\d?[ -][a-z]{3,9}[ -]\d{2,4}")
_NAMES = {
    AN_ID: r"(\w+ )?id|id \w+|respondent|participant|subject|case|row( name)?|index|unnamed 0"
    r"|pid|person|(respondent|participant|subject|case|person) ?(id|no|nr|num|number|code)"
    r"|(user|record|response|worker|sub|subj)id|\w+ pid|lfdn|vpn?|teilnehmer|proband|participante"
    r"|patient|sujet|sujeto|identifiant|identificador",
    A_COUNT: r"freq|freqs|counts?|(pattern )?frequency|n obs|wt|weights?"
    r"|anzahl|effectif|frecuencia",
    "an age": r"(\w+ )?age|age \w+( years)?|how old are you|what is your age|birth ?year",
    "a background variable": (
        r"(what is your |\w+ )?(gender|sex)|(fe)?male|educ?|education( level)?|race|ethnicity"
        r"|country|region|state|language|marital( status)?|income|occupation|religion"
    ),
    "a record of the survey": (
        r"status|progress|finished|duration( in seconds)?|source|consent|wave|year|group"
        r"|condition|cohort|site|booklet|form|version|total( score)?|\w+ (total|sum|mean)"
    ),
}


def kind_by_name(name: str) -> str | None:
    """What the name says the column is, where that is not an item."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    words = " ".join(re.findall(r"[^\W_]+", spaced)).lower()
    return next((kind for kind, names in _NAMES.items() if re.fullmatch(names, words)), None)


def kind_by_values(column: Column) -> str | None:
    """What the values say the column is, where that is not an item.

    A few bad cells do not count: they are errors later.
    """
    counts = column.counts
    if len(counts) < 2:
        return CONSTANT if counts else EMPTY
    total = counts.total()
    words = {value for value in counts if isinstance(value, Word)}
    many = column.overflows or len(counts) > MAX_CATEGORIES
    unique = len(counts) == total >= 12
    if column.is_worded:
        if 2 * sum(bool(_DATE.match(word.key)) for word in words) > len(words):
            return A_DATE
        if unique and not any(" " in word.key for word in words):
            return AN_ID
        return "free text" if many or unique else None
    numbers = {value: count for value, count in counts.items() if value not in words}
    fractions = sum(count for value, count in numbers.items() if not isinstance(value, int))
    if fractions > total / 4 or (fractions and many):
        return "standardized" if _is_standardized(numbers) else CONTINUOUS
    if unique:
        return AN_ID
    return MANY_VALUES if many else None


def _is_standardized(counts: dict[float, int]) -> bool:
    values, weights = np.array(list(counts), dtype=float), list(counts.values())
    mean = np.average(values, weights=weights)
    variance = np.average((values - mean) ** 2, weights=weights)
    return bool(abs(mean) < 0.2 and abs(variance - 1) < 0.25)
