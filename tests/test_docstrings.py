"""What `help()` shows: each public name is described in full, and its examples run."""

import dataclasses
import doctest
import inspect
import re
from functools import cache, cached_property
from typing import NamedTuple

import pytest

import ordim
from ordim import fitting
from ordim.methods import METHODS, estimator
from ordim.model import marginal
from ordim.model.confirmatory.generation import from_model
from ordim.model.random_cell import random_cell
from ordim.posterior.traits import Traits


class Public(NamedTuple):
    name: str
    value: object
    owner: type | None = None  # the class of a method or property


def public_names():
    values = [getattr(ordim, name) for name in ordim.__all__]
    values += [
        ordim,
        Traits,
        fitting.FitWarning,
        random_cell,
        from_model,
        estimator,
        *map(estimator, METHODS),
    ]
    values += [
        value
        for name, value in vars(marginal).items()
        if name[0] != "_" and getattr(value, "__module__", None) == marginal.__name__
    ]
    for value in dict.fromkeys(values):
        yield Public(value.__name__, value)
        bases = [base for base in getattr(value, "__mro__", ()) if "ordim" in base.__module__]
        for name in dict.fromkeys(name for base in bases for name in vars(base)):
            member = getattr(value, name, None)
            if name[0] != "_" and (
                inspect.isfunction(member)
                or inspect.ismethod(member)
                or isinstance(member, property | cached_property)
            ):
                yield Public(f"{value.__name__}.{name}", member, value)


def section(value, title):
    text = inspect.cleandoc(value.__doc__ or "")
    found = re.search(rf"^{title}:\n((?:    .*\n|\n)+)", text + "\n", re.MULTILINE)
    return found[1] if found else ""


def faults(value):
    """What a docstring leaves out, and what it describes that is not there."""
    found = [] if ">>> " in section(value, "Examples") else ["no example"]
    title, names = "Args", []
    if dataclasses.is_dataclass(value):
        title, names = "Attributes", [field.name for field in dataclasses.fields(value)]
    elif inspect.isclass(value):
        title, names = "Attributes", getattr(value, "_fields", [])
    elif inspect.isroutine(value) and callable(value):
        signature = inspect.signature(value)
        names = [name for name in signature.parameters if name != "self"]
        if signature.return_annotation is not None and not section(value, "Returns"):
            found.append("no result")
        raises = re.search(r"^ +raise \w", inspect.getsource(value), re.MULTILINE)
        if raises and not section(value, "Raises"):
            found.append("no errors")
    described = re.findall(r"^    \**(\w+): \S", section(value, title), re.MULTILINE)
    found += [f"{name} is left out" for name in names if name not in described]
    return found + [f"{name} does not exist" for name in described if name not in names]


def run_examples(value, names):
    """The names that the examples leave behind."""
    examples = doctest.DocTestParser().get_doctest(value.__doc__ or "", names, "help", None, 0)
    report = []
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS)
    assert not runner.run(examples, out=report.append, clear_globs=False).failed, "".join(report)
    return examples.globs


@cache
def names_from(owner):
    """A member's example goes on from its class's, so a class makes its fit only once."""
    return run_examples(owner, {}) if owner else {}


PUBLIC = list(public_names())
each_public_name = pytest.mark.parametrize("public", PUBLIC, ids=lambda public: public.name)


@each_public_name
def test_the_docstring_is_complete(public):
    assert faults(public.value) == []


@each_public_name
def test_the_examples_print_what_they_show(public, tmp_path, monkeypatch):
    for library in ("sklearn", "igraph") if public.value is estimator("ega") else ():
        pytest.importorskip(library)
    monkeypatch.chdir(tmp_path)
    run_examples(public.value, names_from(public.owner))


def test_every_kind_of_member_is_found():
    kinds = {"Fit.rotate", "Fit.loadings", "Fit.scores", "Responses.from_codes", "score_modes"}
    assert kinds <= {public.name for public in PUBLIC}


def test_a_poor_docstring_is_caught():
    def halve(number, exactly):
        """Halve a number.

        Args:
            number: Any.
            rounded: Gone.

        Examples:
            >>> 4 // 2
            3
        """
        raise NotImplementedError

    expected = ["no result", "no errors", "exactly is left out", "rounded does not exist"]
    assert faults(halve) == expected
    assert faults(property(lambda self: 1)) == ["no example"]
    with pytest.raises(AssertionError, match="Expected"):
        run_examples(halve, {})


@pytest.mark.parametrize("method", fitting.METHODS)
def test_fit_lists_the_other_settings_of_each_method(method):
    own = set(inspect.signature(estimator(method)).parameters)
    rest = section(ordim.fit, "Args").partition("**settings:")[2]
    listed = re.search(rf'"{method}"([^"]*)', rest)[1]
    explicit = set(inspect.signature(ordim.fit).parameters)
    assert set(re.findall(r"`(\w+)`", listed)) == own - explicit


def test_fit_tells_a_setting_left_out_from_none():
    data = ordim.simulate(n=500, q=12, k0=2, seed=1, loadings=(0.8, 1.2))
    fit = ordim.fit(data, n_dimensions=2, seed=1, iterations=None, threads=1)
    assert fit.settings == {"iterations": None, "n_dimensions": 2, "seed": 1}
    with pytest.raises(ValueError, match="link= does not apply"):
        ordim.fit(data, link=None)
