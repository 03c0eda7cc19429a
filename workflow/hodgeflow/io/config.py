"""Reading a study's config, merging it over the defaults and validating it."""

import math
import re
from collections.abc import Iterator, Mapping
from difflib import get_close_matches
from fnmatch import fnmatchcase
from functools import cache
from pathlib import Path
from typing import Any
from unicodedata import normalize

import yaml
from jsonschema import Draft202012Validator

from hodgeflow.bundle import LIBRARY, ROOT
from hodgeflow.errors import InputError, raise_all
from hodgeflow.io.anatomy.graph_source import WITHOUT_CONNECTOME, needs_connectome
from hodgeflow.io.cohort.sites import SOURCES, site_faults
from hodgeflow.io.text import read_text
from hodgeflow.io.tools import xcpd

Config = dict[str, Any]
UNDECIDED = "TODO"
"""What `hodgeflow init` writes where only the user can decide."""
PRESETS: dict[str, Config] = {
    "paper": {
        "preprocess": {"global_signal": "keep", "band": [0.01, 0.1], "confounds": "available"},
        "conditions": {"evoked": "keep"},
        "complex": {"density": 0.1, "triangles": "clique"},
        "signal": {"lag": 1, "across_runs": True},
        "inference": {"permutations": 20000, "correction": "bonferroni", "alpha": 0.05},
    }
}
"""A preset also names the settings in which it agrees with the defaults, since those may change."""
_REMOVED = {
    "surrogates": "Delete the section: the curl share's null is computed exactly",
    "models.*.variance": "Delete it: every model allows for unequal variances",
    "models.*.across_measures": "Delete it: a model's p-values always allow for all its measures",
}
"""The upgrade step for each setting that a release had. A model's is named as ``models.*.KEY``."""
_WORDS = {"true": True, "false": False, "null": None, "none": None, "~": None}
_BESIDE_AN_EXAMPLE = ("participants", "networks", "subject_column", "missing", "upstream")


class _Loader(yaml.SafeLoader):
    """Refuses a key given twice, of which YAML would silently keep the last."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode):
                if key.value in seen:
                    problem = f"the key {key.value} is given twice"
                    raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
                seen.add(key.value)
        return super().construct_mapping(node, deep)


def read_config(path: str | Path) -> Config:
    """A config file as written. A tab before a key is one level, a no-break space a space."""
    text = read_text(path)
    text = re.sub(r"(?m)^\s*```\w*\s*$", "", text)
    level = min(map(len, re.findall(r"(?m)^ +(?=[^\s#])", text)), default=2)
    text = re.sub(r"(?m)^[ \t\xa0]+", lambda m: " " * len(m[0].expandtabs(level)), text)
    text = re.sub(r"(?m)^( *[\w-]+)[ \t\xa0]*:[ \t\xa0]+", r"\1: ", text)
    text = re.sub(r"(?m)[\t\xa0][ \t\xa0]*(#.*)?$", "", text)
    text = re.sub(r"(?m)^( *[\w-]+: )[“”‘’](.*?)[“”‘’]( *(#.*)?)$", r"\1'\2'\3", text)
    try:
        config = yaml.load(text, _Loader)
    except (yaml.YAMLError, ValueError, RecursionError) as error:
        mark = getattr(error, "problem_mark", None)
        where = f"line {mark.line + 1}" if mark else "it"
        raise InputError(
            path,
            f"{where} is not valid YAML ({getattr(error, 'problem', None) or error})",
            "Give each key once, indent evenly, and put patterns in single quotes",
        ) from None
    if not isinstance(config, dict):
        cause = "it holds no settings" if config is None else "it is not a list of `key: value`"
        raise InputError(path, cause, "`hodgeflow init FOLDER` writes a config to start from")
    return config


def resolve_config(given: Mapping[str, Any], source: object = "the config") -> Config:
    """Every setting: ``given`` over its preset over the defaults, valid and of the right type."""
    preset = _coerce(given.get("preset"), schema()["properties"]["preset"])
    base = merge(defaults(), PRESETS.get(str(preset), {}))
    config = _coerce(merge(base, given), schema())
    for faults in (_undecided, _schema_faults, _joint_faults):
        raise_all(InputError(source, *fault) for fault in dict.fromkeys(faults(config)))
    data = config["data"]
    if not (data["timeseries"] or data["samples"] or config["example"]):
        config["example"] = "hcp-aal2"
    config["output"] = _at_home(config["output"])
    data.update(
        {key: _at_home(data[key]) for key in (*SOURCES, "regions", "atlas", "surface_atlas")}
    )
    return config


def _at_home(value: Any) -> Any:
    """With the home folder in place of each leading ~."""
    if isinstance(value, dict):
        return {site: _at_home(own) for site, own in value.items()}
    if isinstance(value, list):
        return [_at_home(own) for own in value]
    return str(Path(value).expanduser()) if value and value.startswith("~/") else value


def _bundled(path: Path) -> Config:
    return yaml.load(path.read_bytes(), getattr(yaml, "CSafeLoader", yaml.SafeLoader))


@cache
def defaults() -> Config:
    return _bundled(LIBRARY / "defaults.yaml")


@cache
def schema() -> Config:
    folder = ROOT / "workflow" / "schemas"
    main, more = (_bundled(folder / f"{name}.schema.yaml") for name in ("config", "inference"))
    return merge(main, more)


def merge(base: Mapping[str, Any], over: Mapping[str, Any]) -> Config:
    """Deeply. An empty section changes nothing.

    >>> merge({"a": {"b": 1, "c": 2}, "d": {"e": 3}}, {"a": {"c": None}, "d": None})
    {'a': {'b': 1, 'c': None}, 'd': {'e': 3}}
    """
    merged = dict(base)
    for key, value in over.items():
        if isinstance(merged.get(key), Mapping) and (value is None or isinstance(value, Mapping)):
            value = merge(merged[key], value or {})
        merged[key] = value
    return merged


def _coerce(value: Any, rule: Any) -> Any:
    """Read text as what the schema wants: Snakemake hands over nested --config values as text."""
    if not isinstance(rule, dict):
        return value
    if isinstance(value, Mapping):
        known, other = rule.get("properties", {}), rule.get("additionalProperties")
        if "propertyNames" in rule:  # sites, which may be numbered
            value = {normalize("NFC", str(site)): item for site, item in value.items()}
        return {key: _coerce(item, known.get(key, other)) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_coerce(item, rule.get("items")) for item in value]
    types = rule.get("type", [])
    if isinstance(value, str):
        word = value.strip().lower()
        if word in rule.get("enum", []):
            return word
        if word in _WORDS:
            nullable = "null" in types or None in rule.get("enum", [])
            if nullable if _WORDS[word] is None else "boolean" in types:
                return _WORDS[word]
        if "string" not in types and ("number" in types or "integer" in types):
            try:
                value = int(word) if word.isdecimal() else float(word)
            except ValueError:
                return value
    if isinstance(value, float):
        if not math.isfinite(value):
            return str(value)  # NaN would pass every bound
        if "integer" in types and value.is_integer():
            return int(value)
    return value


def _undecided(config: Config) -> Iterator[tuple[str, str]]:
    for key, value in config["data"].items() if isinstance(config["data"], dict) else ():
        if UNDECIDED in (value.values() if isinstance(value, dict) else [value]):
            yield f"data.{key} is still {UNDECIDED}", "Decide it: the comments above it say how"


def _schema_faults(config: Config) -> Iterator[tuple[str, str]]:
    for error in Draft202012Validator(schema()).iter_errors(config):
        path = [key for key in error.absolute_path if isinstance(key, str)]
        rule: Any = error.schema
        if error.validator == "additionalProperties":
            for key in error.instance:
                if key not in rule["properties"]:
                    name = ".".join([*path, str(key)])
                    if steps := [step for old, step in _REMOVED.items() if fnmatchcase(name, old)]:
                        yield f"{name} is no longer a setting", steps[0]
                    else:
                        nearest = _suggest(path, str(key), rule["properties"])
                        yield f"{name} is not a setting", nearest
            continue
        value: Any = config
        rule = schema()
        for key in path:
            value = value.get(key) if isinstance(value, dict) else value
            rule = rule.get("properties", {}).get(key) or rule.get("additionalProperties") or rule
        wanted = rule.get("description", f"a section of settings ({error.message})")
        yield f"{'.'.join(path)} is {'empty' if value is None else repr(value)}", f"Give {wanted}"


def _suggest(path: list[str], key: str, siblings: Mapping[str, Any]) -> str:
    everywhere = {
        name: f"{section}.{name}"
        for section, rule in schema()["properties"].items()
        for name in rule.get("properties", {})
    }
    beside = {name: ".".join([*path, name]) for name in siblings}
    word = key.lower().rsplit(".", 1)[-1]
    for names, cutoff in ((beside, 0.75), (everywhere, 0.75), (beside, 0.0)):
        if nearest := get_close_matches(word, names, 1, cutoff):
            return f"The nearest is {names[nearest[0]]}"
    return "Remove it"


def _joint_faults(config: Config) -> Iterator[tuple[str, str]]:
    data, band = config["data"], config["preprocess"]["band"]
    own = data["timeseries"] or data["samples"]
    yield from site_faults(data)
    if data["timeseries"] and data["samples"]:
        yield "data.timeseries and data.samples are both set", "Keep one of them"
    if own and config["example"]:
        yield "example and data are both set", "Remove example to analyse your own data"
    if data["timeseries"] and not data["connectome"] and needs_connectome(config):
        yield "data.connectome is not set", WITHOUT_CONNECTOME
    if data["template"] and data["connectome"]:
        yield "data.template and data.connectome are both set", "Keep one of them"
    stray = [
        key
        for key, value in data.items()
        if value and value != defaults()["data"][key] and key not in _BESIDE_AN_EXAMPLE
    ]
    if stray and not own:
        yield (
            f"data.{stray[0]} is set, but no time series are named",
            "Set data.timeseries or data.samples, or remove it to run the example",
        )
    model = data["upstream"]["nuisance"]
    if xcpd.regresses_global_signal(model) and data["upstream"]["global_signal"] is False:
        yield (
            f"data.upstream.global_signal is false, but the model {model} regresses it out",
            "Remove global_signal, or name the model that was used",
        )
    if band and band[0] >= band[1]:
        yield f"preprocess.band is {band}", "Give the lower frequency first"
