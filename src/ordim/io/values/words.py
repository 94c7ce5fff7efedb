"""The order of worded answers, from listed scales or from their adverbs and negations."""

import re
import unicodedata
from collections.abc import Collection, Iterator, Sequence
from functools import cache, lru_cache
from itertools import combinations

from ordim.io.values import lexicon
from ordim.io.values.cells import Value, Word, in_order

Ranks = dict[str, float]  # a word's rank on each scale that has it, by the scale's name

BARE = 4  # the strength of a phrase with no adverb
WHOLLY, MILDLY = -7, -0.5  # the ranks of "not at all" and "not very"
LONGEST = 80  # characters in an answer
LETTERS = "#letters"
_MIDDLE = "#middle"
_LETTERED = re.compile(r"([^\W\d_]{1,12})[ _.-]?(\d{1,3})")  # LimeSurvey's A1 and AO01
_ENDING = re.compile(r"(?<=\w)(\(\w{1,3}\)|/[aoe]\b)")  # satisfecho/a, satisfait(e)
_NO_ANSWER = re.compile(
    r"\bn/a\b|(n't|not) know|unsure|not sure|no (opinion|answer)|not appl|refus|prefer not|missing"
    r"|can('|no)t (choose|say|decide|judge|tell|rate)|not asked|unable to|declin"
    r"|not (relevant|stated|used|tried)|(n't|not) (apply|use)|no (view|idea|comment)|rather not"
)


def is_blank(value: Value | None) -> bool:
    return isinstance(value, Word) and value.key in lexicon.BLANKS


def is_symbol(value: Value | None) -> bool:
    """Such as * or --."""
    return isinstance(value, Word) and not value.key.strip("*-–—_.?#/\\ ")


def is_non_answer(value: Value | None) -> bool:
    """Such as "Don't know", or "Don't know / Refused"."""
    if not isinstance(value, Word) or len(value.key) > LONGEST:
        return False
    known = _ranks(lexicon.NON_ANSWERS)
    return _key(value.key) in known or all(_key(part) in known for part in value.key.split("/"))


def may_be_no_answer(value: Value | None) -> bool:
    return isinstance(value, Word) and (bool(_NO_ANSWER.search(value.key)) or is_non_answer(value))


def is_known(value: Value) -> bool:
    """Whether the word is an answer even when it is seen alone, and so no heading."""
    if isinstance(value, Word) and re.fullmatch("(?!no|[yn]$)[a-z]{1,2}", value.key):
        return is_blank(value)  # A, D and SA also name columns
    on_scale = any(name == _MIDDLE or _is_listed(name) for name in _rankings(value))
    return on_scale or is_blank(value) or is_non_answer(value)


def nearest_scale(values: Collection[Value]) -> str | None:
    """The name of the scale with the most of these values, if one has more than half."""
    return next((name for name, ranks in _scales(values) if 2 * len(ranks) > len(values)), None)


def known_order(values: Collection[Value]) -> list[Value] | None:
    """The values from low to high, if one scale ranks them all, with no tie."""
    for _, ranks in _scales(values):
        if len(set(ranks.values())) == len(values):
            return sorted(values, key=ranks.__getitem__)
    return None


def likely_order(values: Collection[Value]) -> list[Value]:
    """The words of the nearest scale in its order, then the rest."""
    ranks = dict(_scales(values)).get(nearest_scale(values) or "", {})
    return sorted(in_order(values), key=lambda value: ranks.get(value, float("inf")))


def off_scale(values: Collection[Value]) -> list[Value]:
    """The words that the nearest scale lacks."""
    ranks = dict(_scales(values)).get(nearest_scale(values) or "")
    return [value for value in values if ranks and value not in ranks]


def beyond_poles(labels: Sequence[Value]) -> list[Value]:
    """The first or last label, if the others are a whole scale with two matching poles."""
    for end, rest in ((labels[-1], labels[:-1]), (labels[0], labels[1:])):
        for _, ranks in _scales(rest):
            steps = sorted(ranks.values())
            if len(steps) == len(rest) > 3 and steps == [-step for step in steps[::-1]]:
                # An unknown word for the middle may have been given the last code.
                return [end] if 0 in steps and end in off_scale(labels) else []
    return []


def _scales(values: Collection[Value]) -> list[tuple[str, dict[Value, float]]]:
    """The scales that rank some of the values, the best first."""
    found: dict[str, dict[Value, float]] = {}
    for value in values:
        for name, rank in _rankings(value).items():
            found.setdefault(name, {})[value] = rank
    middles = found.pop(_MIDDLE, {})
    scales = []
    for name, ranks in found.items():
        if name[0] != "#":
            if not _is_listed(name) and (len(ranks) < 2 or max(ranks.values()) < 0):
                continue  # "interested" is not the negation of "terested"
            # In a scale that rises from "not at all", the middle is not below "slightly".
            one_pole = all(r == WHOLLY or r > 0 for r in ranks.values()) and 1 in ranks.values()
            if not (one_pole and WHOLLY in ranks.values()):
                ranks = ranks | middles
        elif name == LETTERS and not 2 < len(ranks) >= max(ranks.values()):
            continue  # F and M
        elif " " in name and len(ranks) < 3:
            continue
        scales.append((name, ranks))
    if middles and not scales:
        scales.append((_MIDDLE, middles))
    return sorted(
        scales, key=lambda s: (-len(s[1]), not _is_listed(s[0]), " " in s[0], len(s[0]), s[0])
    )


def _is_listed(name: str) -> bool:
    return (name[0] == "#" and name[1:].isdecimal()) or name in _positives()


@lru_cache(maxsize=4096)
def _rankings(value: Value) -> Ranks:
    if not isinstance(value, Word) or len(value.key) > LONGEST:
        return {}
    key = _key(value.key)
    ranks = dict(_listed().get(key, {}))
    # A listed scale may stand in a frame, as in "no pain", "mild pain", "severe pain".
    words = _plain(value.key).split()
    for start, stop in combinations(range(len(words) + 1), 2):
        if 0 < len(frame := words[:start] + words[stop:]) <= 4:
            for name, rank in _listed().get("".join(words[start:stop]), {}).items():
                ranks[f"{name} {''.join(frame)}"] = rank
    if option := re.match(r"\(?([a-z])[).] ", value.key):  # a) Never
        return {LETTERS: ord(option[1]) - ord("a")}
    if lettered := _LETTERED.fullmatch(value.key):
        return {f"#{lettered[1]}1": int(lettered[2])}
    if re.fullmatch("[a-z]", value.key):
        return ranks | {LETTERS: ord(value.key) - ord("a")}
    if re.match(lexicon.MIDDLE, _plain(value.key)):
        return ranks | {_MIDDLE: 0}
    for phrase, rank in _readings(key):
        if phrase:
            ranks.setdefault(phrase, rank)
    return ranks


def _readings(key: str) -> Iterator[tuple[str, float]]:
    """Each way to read the words as a phrase with a rank. For one phrase, the first is right."""
    if split := re.fullmatch("(?:does|do)?not(.+)atall(.*)", key):  # not useful at all
        yield split[1].replace("apply", "applies") + split[2], WHOLLY
    for denial, level in _ranks(lexicon.DENIALS).items():
        if denial in key:
            yield key.replace(denial, "", 1), (WHOLLY, MILDLY)[int(level)]
    negations = tuple(_ranks(lexicon.NEGATIONS))
    for adverb, strength in _adverbs().items():
        if adverb not in key:
            continue
        before, _, after = key.partition(adverb) if adverb else ("", "", key)
        phrase = before + after
        yield phrase, strength
        for negation in negations:
            if before == negation:  # "not very", unlike "very unlikely"
                yield after, MILDLY
            elif negation in phrase:
                yield phrase.replace(negation, "", 1), -strength
        for negative, positive in _opposites():
            if negative in phrase:
                yield phrase.replace(negative, positive, 1), -strength


@cache
def _ranks(levels: str) -> Ranks:
    return {
        _key(word): rank
        for rank, level in enumerate(levels.split("<"))
        for word in level.split("|")
    }


@cache
def _listed() -> dict[str, Ranks]:
    found: dict[str, Ranks] = {}
    for number, scale in enumerate(lexicon.SCALES):
        for word, rank in _ranks(scale).items():
            found.setdefault(word, {})[f"#{number:02}"] = rank
    return found


@cache
def _adverbs() -> Ranks:
    """The longest first, with their strengths from 1."""
    ranks = {word: rank for line in lexicon.ADVERBS for word, rank in _ranks(line).items()}
    return {word: ranks[word] + 1 for word in sorted(ranks, key=len, reverse=True)} | {"": BARE}


@cache
def _opposites() -> list[list[str]]:
    return [[_key(word) for word in pair.split("<")] for pair in lexicon.OPPOSITES.split("|")]


@cache
def _positives() -> set[str]:
    return {positive for _, positive in _opposites()}


def _key(text: str) -> str:
    fillers = _plain(lexicon.FILLERS).split()
    return "".join(word for word in _plain(text).split() if word not in fillers)


@lru_cache(maxsize=64)
def _plain(text: str) -> str:
    """Without accents, endings for gender, or punctuation."""
    letters = unicodedata.normalize("NFD", _ENDING.sub("", text.casefold().replace("ı", "i")))
    bare = "".join(c for c in letters if not unicodedata.category(c).startswith("M"))
    return " ".join(re.findall(r"[^\W_]+", unicodedata.normalize("NFC", bare)))
