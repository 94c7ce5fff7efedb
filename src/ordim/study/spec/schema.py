"""Checks a config against its schema, and says in one line what is wrong and where."""

import difflib
from collections.abc import Iterable
from functools import cache
from typing import Any

from jsonschema import Draft202012Validator, ValidationError, validators

from ordim.study.files import TEMPLATE
from ordim.study.spec.yaml_file import read

# JSON Schema takes 25.0 for an integer, and `range` does not.
_Validator = validators.extend(
    Draft202012Validator,
    type_checker=Draft202012Validator.TYPE_CHECKER.redefine(
        "integer", lambda _, value: type(value) is int
    ),
)
_TYPES = {
    "object": "a mapping",
    "array": "a list",
    "string": "text",
    "integer": "a whole number",
    "number": "a number",
    "boolean": "true or false",
}
_RULES = {
    "minimum": "be at least {}",
    "maximum": "be at most {}",
    "exclusiveMinimum": "be more than {}",
    "exclusiveMaximum": "be less than {}",
    "minItems": "list at least {}",
    "maxItems": "list at most {}",
    "minProperties": "name at least {}",
    "uniqueItems": "list each value once",
    "pattern": "be named with letters, digits, _, . and - only",
    "not": "have names with no dot, other than fits, logs and tables",
}


@cache
def schema() -> dict[str, Any]:
    path = TEMPLATE / "workflow" / "schemas" / "config.schema.yaml"
    return read(path)


def validate(content: Any, definition: str | None = None, where: str = "") -> None:
    """Check the config, or a part of it against one of the schema's definitions."""
    rules = schema()
    if definition:
        rules = {"$defs": rules["$defs"], **rules["$defs"][definition]}
    require(content, rules, where)


def require(content: Any, rules: dict[str, Any], where: str) -> None:
    errors = _Validator(rules).iter_errors(content)
    # A misspelt key also makes a required one go missing, and is the more useful of the two.
    if error := min(errors, key=lambda error: error.validator == "required", default=None):
        key = ".".join(map(str, [where, *error.absolute_path])).strip(".")
        raise ValueError(_describe(error, key))


def with_defaults(content: dict[str, Any], definition: str | None = None) -> dict[str, Any]:
    properties = (schema()["$defs"][definition] if definition else schema())["properties"]
    stated = {name: rules["default"] for name, rules in properties.items() if "default" in rules}
    return content | {name: value for name, value in stated.items() if name not in content}


def unknown(where: str, what: str, name: Any, known: Iterable[str]) -> ValueError:
    choices = list(known)
    close = difflib.get_close_matches(str(name), choices, n=1)
    hint = f"Did you mean {close[0]!r}?" if close else f"Choose from: {', '.join(choices) or '-'}."
    return ValueError(f"{where}: unknown {what} {name!r}. {hint}")


def _describe(error: ValidationError, key: str) -> str:
    key, keyword, found = key or "config", str(error.validator), error.instance
    limit: Any = error.validator_value
    rules: Any = error.schema
    if keyword == "additionalProperties":
        stray = next(name for name in found if name not in rules["properties"])
        return str(unknown(key, "key", stray, rules["properties"]))
    if keyword == "required":
        return f"{key}: {next(name for name in limit if name not in found)!r} is missing."
    if keyword == "enum":
        return str(unknown(key, "value", found, map(str, limit)))
    if keyword == "type":
        kinds = [limit] if isinstance(limit, str) else limit
        return f"{key} must be {' or '.join(_TYPES[kind] for kind in kinds)}, not {found!r}."
    if keyword in _RULES:
        return f"{key} must {_RULES[keyword].format(limit)}. Found: {found!r}."
    return f"{key}: {error.message}."
