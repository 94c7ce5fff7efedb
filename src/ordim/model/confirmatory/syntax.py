"""The part of lavaan's model syntax that ordim reads: `=~`, `~~`, and fixed values."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

LOADS, COVARIES = "=~", "~~"

_TOKEN = re.compile(
    r"(?P<quoted>`(?:[^`]|``)*`)|(?P<comment>[#!][^\n]*)|(?P<end>[;\n])"
    r"|(?P<operator>=~|~\*~|~~|<~|:=|==|[~|<>])|(?P<sign>[+*])"
    r"|(?P<word>(?:(?!=~|:=|==)[^`#!;\n~|<>+*])+)|(?P<stray>`)"
)
_START = re.compile(r"start\s*\((.*)\)")
_OTHERS = {
    "~": "regressions and intercepts",
    "|": "thresholds, which are always free",
    "~*~": "scaling factors",
    "<~": "formative factors",
    ":=": "defined parameters",
} | dict.fromkeys(("==", "<", ">"), "constraints")


class Statement(NamedTuple):
    """One name on either side of an operator."""

    line: int
    lhs: str
    operator: str
    rhs: str
    value: float | None = None  # None is free
    start: float = 1.0  # only its sign is used

    def __str__(self) -> str:
        before = f"start({self.start:g})*" if self.start < 0 else ""
        before = before if self.value is None else f"{self.value:g}*"
        return f"{quoted(self.lhs)} {self.operator} {before}{quoted(self.rhs)}"

    def error(self, cause: str) -> ValueError:
        where = f"Line {self.line} of the model" if self.line else "The model's implicit term"
        return ValueError(f"{where} ({self}): {cause}")


class _Token(NamedTuple):
    kind: str
    text: str
    line: int


def parse(text: str) -> list[Statement]:
    statements = [each for formula in _formulas(text) for each in _statements(formula)]
    if not any(each.operator == LOADS for each in statements):
        raise ValueError("The model names no trait. Write one as 'F1 =~ a + b + c'.")
    return statements


def unparse(statements: list[Statement]) -> str:
    """A line for each trait's loadings, and one for each name's correlations."""
    lines: dict[str, list[str]] = {}
    for each in statements:
        head = f"{quoted(each.lhs)} {each.operator} "
        lines.setdefault(head, []).append(str(each).removeprefix(head))
    return "\n".join(head + " + ".join(terms) for head, terms in lines.items())


def from_key(entries: Iterable[tuple[str, str, int]]) -> str:
    """The model of a scoring key's items, traits and signs."""
    return unparse([Statement(1, trait, LOADS, item, None, sign) for item, trait, sign in entries])


def from_pattern(pattern: np.ndarray, items: Sequence[str]) -> str:
    """The model that gives each item to the trait on which it loads most."""
    own = np.abs(pattern).argmax(axis=1)
    return from_key((items[j], f"F{own[j] + 1}", 1) for j in np.argsort(own, kind="stable"))


def quoted(name: str) -> str:
    return name if re.fullmatch(r"[\w.]+", name) else "`" + name.replace("`", "``") + "`"


def _formulas(text: str) -> list[list[_Token]]:
    """A line with no operator goes on from the one before, where a + or an operator joins them."""
    formulas: list[list[_Token]] = []
    for tokens in _lines(text):
        open_ended = formulas and formulas[-1][-1].kind in ("sign", "operator")
        joined = open_ended or (formulas and tokens[0].text == "+")
        if joined and not any(token.kind == "operator" for token in tokens):
            formulas[-1] += tokens
        else:
            formulas.append(tokens)
    return formulas


def _lines(text: str) -> Iterator[list[_Token]]:
    line, tokens = 1, list[_Token]()
    for match in _TOKEN.finditer(text + "\n"):
        kind, found = str(match.lastgroup), match.group()
        if kind == "stray":
            raise ValueError(f"Line {line} of the model opens a name with ` and never closes it.")
        if kind == "end" and tokens:
            yield tokens
            tokens = []
        elif kind not in ("comment", "end") and found.strip():
            tokens.append(_Token(kind, found.strip(), line))
        line += found.count("\n")


def _statements(tokens: list[_Token]) -> Iterator[Statement]:
    def error(cause: str, line: int = tokens[0].line) -> ValueError:
        shown = " ".join(token.text for token in tokens)
        shown = shown if len(shown) <= 60 else shown[:57] + "..."
        return ValueError(f"Line {line} of the model ({shown}): {cause}")

    places = [i for i, token in enumerate(tokens) if token.kind == "operator"]
    if not places:
        raise error("it has no operator. Use =~ for a trait's items, and ~~ for a correlation.")
    if len(places) > 1:
        raise error("it has several operators. Put each formula on its own line, or end it with ;")
    operator = tokens[places[0]].text
    if operator in _OTHERS:
        raise error(f"{operator} is for {_OTHERS[operator]}. ordim reads only =~ and ~~.")
    left, right = _split(tokens[: places[0]]), _split(tokens[places[0] + 1 :])
    if not all(len(term) == 1 and term[0].kind != "sign" for term in left):
        raise error(f"the left of {operator} must be names, with + between them.")
    for term in right:
        shape = "".join("*" if token.kind == "sign" else "n" for token in term)
        if shape not in ("n", "n*n"):
            raise error(f"the right of {operator} must be like a + b + 0.5*c, with no gap.")
        value, start = None, 1.0
        if len(term) > 1 and term[0].text != "NA":
            hint = _START.fullmatch(term[0].text)
            number = _number(hint.group(1) if hint else term[0].text)
            if not math.isfinite(number):
                raise error(
                    f"{term[0].text}* is not a number, NA or start(number). Labels are not read: "
                    "to make a trait's slopes equal, write 1* before each.",
                    term[0].line,
                )
            value, start = (None, number) if hint else (number, 1.0)
        for (name,) in left:
            yield Statement(term[-1].line, _name(name), operator, _name(term[-1]), value, start)


def _split(tokens: list[_Token]) -> list[list[_Token]]:
    terms: list[list[_Token]] = [[]]
    for token in tokens:
        if token.text == "+":
            terms.append([])
        else:
            terms[-1].append(token)
    return terms


def _number(text: str) -> float:
    try:
        return float(re.sub(r"[\s()]", "", text))
    except ValueError:
        return math.nan


def _name(token: _Token) -> str:
    return token.text[1:-1].replace("``", "`") if token.kind == "quoted" else token.text
