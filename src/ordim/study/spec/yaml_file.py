"""Reads a config's file, without the traps of YAML 1.1."""

import re
from pathlib import Path
from typing import Any

import yaml

_MERGE = "tag:yaml.org,2002:merge"


class _Loader(getattr(yaml, "CSafeLoader", yaml.SafeLoader)):  # type: ignore[misc]
    def construct_mapping(self, node: Any, deep: bool = False) -> dict[Any, Any]:
        lines: dict[Any, int] = {}
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode) and key.tag != _MERGE:
                if key.value in lines:
                    raise ValueError(
                        f"{key.value!r} is given twice, on lines {lines[key.value]} and "
                        f"{key.start_mark.line + 1}. Keep one."
                    )
                lines[key.value] = key.start_mark.line + 1
        return super().construct_mapping(node, deep)

    def number(self, node: Any) -> Any:
        """YAML 1.1 reads 10:12 in base 60, and 010 in base 8."""
        if ":" in node.value:
            return node.value
        if re.fullmatch(r"[+-]?\d+", node.value):
            return int(node.value)
        return yaml.SafeLoader.yaml_constructors[node.tag](self, node)


_Loader.add_constructor("tag:yaml.org,2002:int", _Loader.number)
_Loader.add_constructor("tag:yaml.org,2002:float", _Loader.number)


def read(path: Path) -> dict[str, Any]:
    try:
        content = yaml.load(path.read_bytes(), _Loader)
    except yaml.YAMLError as error:
        raise ValueError(f"{path} is not valid YAML: {' '.join(str(error).split())}") from error
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from error
    if not isinstance(content, dict):
        raise ValueError(f"{path} must hold keys and values, such as `name: mine`.")
    if "__use_yte__" in content:  # Snakemake's templates
        from snakemake.common.configfile import load_configfile

        return load_configfile(path)
    return content
