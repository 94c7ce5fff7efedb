"""An estimator that is a function in R, run by Rscript in a process for each fit."""

import hashlib
import inspect
import json
import math
import re
import shutil
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np

from ordim.model.estimate import Estimate
from ordim.model.responses import Responses
from ordim.study.code import sources

MISSING_R = "Rscript is not on the PATH. Install R, and run again with `--config retry=failed`."
_CALLER = Path(__file__).with_name("call.R")
_TOKEN = re.compile(r"""#[^\n]*|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|[\w.]+|<-|\S""", re.DOTALL)
_ARRAYS = ("loadings", "thresholds", "scores", "dimension_probabilities")
_OWN_DEFAULT = object()  # R works it out, so no value in a config is known to equal it


def load(file: Path, function: str) -> Callable[..., Any]:
    """The function as Python's, with its R arguments as settings. R is needed only to call it."""

    def call(responses: Responses, *, seed: int, **settings: Any) -> Any:
        return _call(file, function, responses, settings | {"seed": seed})

    keyword, rest = inspect.Parameter.KEYWORD_ONLY, inspect.Parameter.VAR_KEYWORD
    arguments = _arguments(file, function)
    parameters = [inspect.Parameter(name, keyword) for name in ("responses", "seed")]
    for name, has_default in list(arguments.items())[1:]:
        if name.isidentifier() and name not in ("responses", "seed", "lambda"):
            default = _OWN_DEFAULT if has_default else inspect.Parameter.empty
            parameters.append(inspect.Parameter(name, keyword, default=default))
    if arguments.keys() - {one.name for one in parameters} - {next(iter(arguments))}:
        parameters.append(inspect.Parameter("settings", rest))  # `...`, or a name such as n.iter
    call.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    return call


def digest(file: Path, function: str) -> str:
    checksums = [sources.checksum(script) for script in _scripts(file)]
    return hashlib.sha256(json.dumps([function, checksums]).encode()).hexdigest()[:20]


def _scripts(file: Path) -> list[Path]:
    """The file, and those that it names in `source`, in turn."""
    scripts = [file]
    for script in scripts:
        calls = re.findall(r"""\bsource \( (?:file = )?["'](.*?)["']""", " ".join(_tokens(script)))
        named = (Path(name).expanduser().resolve() for name in calls)
        scripts += [path for path in named if path.is_file() and path not in scripts]
    return scripts


def _tokens(file: Path) -> list[str]:
    tokens = _TOKEN.findall(file.read_text(encoding="utf-8", errors="replace"))
    return [token for token in tokens if not token.startswith("#")]


def _arguments(file: Path, function: str) -> dict[str, bool]:
    """Each argument, and whether it has a default."""
    tokens = [token for script in reversed(_scripts(file)) for token in _tokens(script)]
    heads = [[function, sign, word, "("] for sign in ("<-", "=") for word in ("function", "\\")]
    starts = [i + 4 for i in range(len(tokens)) if tokens[i : i + 4] in heads]
    if not starts or not (parts := list(_split(tokens[starts[-1] :]))):
        raise ValueError(f"{file.name} has no `{function} <- function(answers)`.")
    return {part[0]: len(part) > 1 for part in parts}


def _split(tokens: list[str]) -> Iterator[list[str]]:
    """The parts between commas, up to the bracket that closes the list."""
    depth, part = 0, list[str]()
    for token in tokens:
        depth += (token in ("(", "[", "{")) - (token in (")", "]", "}"))
        if depth < 0 or (token == "," and not depth):
            yield from [part] * bool(part)
            if depth < 0:
                return
            part = []
        else:
            part.append(token)


def _call(file: Path, function: str, responses: Responses, settings: dict[str, Any]) -> Any:
    if not (rscript := shutil.which("Rscript")):
        raise RuntimeError(MISSING_R)
    with tempfile.TemporaryDirectory(prefix="ordim-") as name:
        folder = Path(name)
        np.asarray(responses).T.tofile(folder / "answers")
        job = {"file": str(file), "name": function, "items": responses.items, "settings": settings}
        (folder / "job.R").write_text(_literal(job), encoding="utf-8")
        done = subprocess.run([rscript, _CALLER, folder], stdin=subprocess.DEVNULL, check=False)
        if not (folder / "result.json").is_file():
            raise RuntimeError(f"R ended with exit code {done.returncode}, and gave no result.")
        result = json.loads((folder / "result.json").read_text(encoding="utf-8"))
    if "error" in result:
        raise RuntimeError(f"in R: {result['error']}")
    value, shared = result["value"], {"warnings": result["warnings"]}
    if isinstance(value, dict) and "n_dimensions" not in value:  # several rules
        return {rule: _estimate(one, shared) for rule, one in value.items()}
    return _estimate(value, shared | {"cpu_seconds": [result["seconds"]]})


def _estimate(value: Any, shared: dict[str, Any]) -> Estimate:
    """R has no scalars: every value comes as a list."""
    given = shared | (value if isinstance(value, dict) else {"n_dimensions": value})
    if unknown := given.keys() - {field.name for field in fields(Estimate)}:
        raise TypeError(f"the R function returned {min(unknown)!r}, which no estimate has.")
    parts: dict[str, Any] = {}
    for name, part in given.items():
        if name in _ARRAYS:
            array = np.array(part, dtype=float)
            is_vector = array.ndim == 1 and name != "dimension_probabilities"
            parts[name] = array[:, None] if is_vector else array
        elif name in ("draws", "intervals"):
            parts[name] = {key: np.array(one, dtype=float) for key, one in part.items()}
        elif name == "diagnostics":
            parts[name] = {key: one[0] for key, one in part.items()}
        elif name == "warnings":
            parts[name] = tuple(dict.fromkeys([*shared["warnings"], *part]))
        elif len(part) == 1:
            parts[name] = math.nan if part[0] is None and name == "n_dimensions" else part[0]
        else:
            raise TypeError(f"the R function's {name} must be one value, not {len(part)}.")
    return Estimate(**parts)


def _literal(value: Any) -> str:
    """A setting in R's syntax. Text is written by code point, so it cannot become code."""
    if isinstance(value, dict):
        return f"list({', '.join(f'{_literal(str(k))} = {_literal(v)}' for k, v in value.items())})"
    if isinstance(value, list | tuple):
        plain = not any(isinstance(part, list | tuple | dict) for part in value)
        return f"{'c' if plain else 'list'}({', '.join(map(_literal, value))})"
    if isinstance(value, str):
        return '"' + "".join(f"\\U{ord(character):08x}" for character in value) + '"'
    words = {"None": "NULL", "True": "TRUE", "False": "FALSE", "inf": "Inf", "-inf": "-Inf"}
    return (words | {"nan": "NaN"}).get(str(value), str(value))
