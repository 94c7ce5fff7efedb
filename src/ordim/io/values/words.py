"""The worded scales whose order we know, and the words that are no answer."""

from collections.abc import Collection

from ordim.io.values.cells import Value, Word, in_order

Scale = dict[str, int]  # a word's rank; words of equal rank cannot be ordered


def _scale(levels: str) -> Scale:
    """Levels are written from low to high with <, and a level's synonyms with |."""
    return {
        word.strip(): rank
        for rank, level in enumerate(levels.split("<"))
        for word in level.split("|")
    }


# The empty level is the bare word, as in "agree".
_STRENGTHS = _scale(
    "slightly | a little | mildly < somewhat | partly | partially | tend to | rather"
    "< moderately | mostly | fairly | quite < < strongly | very | definitely"
    "< very strongly | completely | totally | extremely | entirely"
)


def _bipolar(low: str, high: str) -> Scale:
    scale = dict.fromkeys(["neutral", "undecided", "uncertain", "neither"], 0)
    for joint in ("nor", "or"):
        scale |= {f"neither {low} {joint} {high}": 0, f"neither {high} {joint} {low}": 0}
    for pole, sign in ((low, -1), (high, 1)):
        for adverb, strength in _STRENGTHS.items():
            for word in (f"{adverb} {pole}", f"{pole} {adverb}"):
                scale[word.strip()] = sign * (strength + 1)
    return scale


SCALES = (
    _bipolar("disagree", "agree"),
    _bipolar("dissatisfied", "satisfied"),
    _bipolar("inaccurate", "accurate"),
    _bipolar("unlikely", "likely"),
    _bipolar("unimportant", "important"),
    _bipolar("uncharacteristic", "characteristic"),
    _bipolar("untrue", "true"),
    _bipolar("false", "true"),
    _scale(
        "never | not at all | none of the time < almost never | hardly ever | very rarely"
        "< rarely | seldom | a little of the time < occasionally | once in a while"
        "< sometimes | some of the time < about half the time | about half of the time"
        "< fairly often | quite often < often | frequently | a good bit of the time"
        "< very often | very frequently | usually | most of the time"
        "< almost always | nearly always < always | all of the time | all the time"
    ),
    _scale("not at all < several days < more than half the days < nearly every day"),
    _scale("never < yearly < less than monthly < monthly < weekly < daily | daily or almost daily"),
    _scale(
        "not at all | very slightly or not at all < a little | a little bit | slightly < somewhat"
        "< moderately | a moderate amount < quite a bit | quite a lot < a lot | very"
        "< very much | a great deal < extremely | completely"
    ),
    _scale("none < very mild < mild < moderate < severe < very severe | extreme"),
    _scale("very poor < poor < fair | average < good < very good < excellent"),
    _scale("very low < low < medium | moderate < high < very high"),
    _scale("not true < somewhat true | sometimes true < certainly true | very true | often true"),
    _scale("no | n < yes | y"),
    _scale("incorrect | wrong < correct | right"),
)

# What programs write in an empty cell.
BLANKS = frozenset({"na", "n/a", "n.a", "nan", "null", "<na>", "#n/a", "#null!", ".", "-", "?"})
# What respondents tick in place of an answer.
NON_ANSWERS = frozenset(
    _scale(
        "don't know | dont know | do not know | i don't know | not applicable | does not apply"
        "| no answer | no response | not answered | missing | refused | refusal | skipped"
        "| prefer not to say | prefer not to answer"
    )
)


def is_among(value: Value | None, words: Collection[str]) -> bool:
    return isinstance(value, Word) and value.key in words


def is_known(value: Value) -> bool:
    return any(is_among(value, words) for words in (BLANKS, NON_ANSWERS, *SCALES))


def nearest_scale(values: Collection[Value]) -> int | None:
    """Which of `SCALES` has the most of these values, if one has more than half."""
    hits = [sum(is_among(value, scale) for value in values) for scale in SCALES]
    return hits.index(max(hits)) if 2 * max(hits) > len(values) else None


def known_order(values: Collection[Value]) -> list[Value] | None:
    """The values from low to high, if one scale ranks them all, with no tie."""
    for scale in SCALES:
        ranked = {scale[v.key]: v for v in values if isinstance(v, Word) and v.key in scale}
        if len(ranked) == len(values):
            return [ranked[rank] for rank in sorted(ranked)]
    return None


def likely_order(values: Collection[Value]) -> list[Value]:
    """The words of the nearest scale in its order, then the rest: a start for the user."""
    nearest = nearest_scale(values)
    scale = {} if nearest is None else SCALES[nearest]
    last = len(scale)
    return sorted(
        in_order(values), key=lambda v: scale.get(v.key, last) if isinstance(v, Word) else last
    )
