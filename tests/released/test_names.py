"""Everything that the release 98ddcfb offers is still accepted. names.json lists it."""

import ast
import json
import re
import subprocess
import sys
from functools import reduce
from pathlib import Path

import pytest

import hodgeflow as hf
from hodgeflow.cli import main
from hodgeflow.io.config import resolve_config
from released.format1 import unpack
from released.make_names import library

RELEASED = json.loads(Path(__file__).with_name("names.json").read_text())
DATA = {"timeseries": "{subject}.npy", "connectome": "sc.npy", "participants": "people.tsv"}


def parse(signature):
    """The positional and the keyword-only parameters, each as (name, default), and the rest."""
    args = ast.parse(f"def f{signature}: pass").body[0].args
    names = args.posonlyargs + args.args
    defaults = [None] * (len(names) - len(args.defaults)) + args.defaults
    pairs = zip(names + args.kwonlyargs, defaults + args.kw_defaults, strict=True)
    found = [(name.arg, default and ast.unparse(default)) for name, default in pairs]
    return found[: len(names)], dict(found), args


def accepts(new, old):
    """Whether each call that fitted ``old`` fits ``new``, with the same defaults."""
    if not (old.startswith("(") and new.startswith("(")):
        return old == new
    old_order, old_defaults, was = parse(old)
    new_order, new_defaults, now = parse(new)
    return (
        [name for name, _ in new_order[: len(old_order)]] == [name for name, _ in old_order]
        and all(
            name in new_defaults and default in (None, new_defaults[name])
            for name, default in old_defaults.items()
        )
        and all(default for name, default in new_defaults.items() if name not in old_defaults)
        and len(now.posonlyargs) <= len(was.posonlyargs)
        and (not was.vararg or (bool(now.vararg) and len(new_order) == len(old_order)))
        and (not was.kwarg or bool(now.kwarg))
    )


def test_the_library_keeps_its_names_and_arguments():
    today = library(hf)
    assert not {
        name: f"{old} became {today.get(name)}"
        for name, old in RELEASED["library"].items()
        if not accepts(today.get(name, "missing"), old)
    }


@pytest.mark.parametrize(
    ("new", "fits"),
    [
        ("(a, b=1, *, c=2)", True),
        ("(a, b=1, d=0, *, e=None, c=2)", True),
        ("(a=0, b=1, c=2)", True),
        ("(a, d=0, b=1, *, c=2)", False),
        ("(a, b=1, *, c=2, d)", False),
        ("(a, b=3, *, c=2)", False),
        ("(a, b, *, c=2)", False),
        ("(x, b=1, *, c=2)", False),
        ("(a, *, b=1, c=2)", False),
        ("(a, /, b=1, *, c=2)", False),
        ("(a, b=1)", False),
        ("attribute", False),
        ("missing", False),
    ],
)
def test_a_change_that_breaks_a_call_is_seen(new, fits):
    assert accepts(new, "(a, b=1, *, c=2)") == fits


def resolved(key, value=..., **config):
    """The value of a dotted key once the config is resolved, with ``value`` set if given."""
    *sections, last = key.split(".")
    config = json.loads(json.dumps(config))
    if value is not ...:
        reduce(lambda part, name: part.setdefault(name, {}), sections, config)[last] = value
    return reduce(lambda part, name: part[name], [*sections, last], resolve_config(config))


@pytest.mark.parametrize(("key", "default"), RELEASED["defaults"].items())
def test_a_setting_keeps_its_default_and_can_be_stated(key, default):
    if key == "surrogates.count":
        with pytest.raises(hf.InputError, match=r"no longer a setting\. Delete the section"):
            resolved(key, default)
        return
    # With no data, the example is filled in.
    study = {"data": DATA} if key == "example" else {}
    assert resolved(key, default, **study) == default
    assert resolved(key, **study) == ("maxt" if key == "inference.correction" else default)


@pytest.mark.parametrize(("key", "values"), RELEASED["choices"].items())
def test_a_setting_keeps_its_choices(key, values):
    study = {"data": DATA, "models": {"NAME": RELEASED["model"]}}
    for value in values:
        assert resolved(key, value, **({} if key == "example" and value else study)) == value
    with pytest.raises(hf.InputError):
        resolved(key, "no such choice", **study)


@pytest.mark.parametrize(("command", "flags"), RELEASED["commands"].items())
def test_a_command_keeps_its_flags(command, flags, capsys):
    with pytest.raises(SystemExit) as stop:
        main([*command.split()[1:], "--help"])
    assert stop.value.code == 0
    assert set(flags) <= set(re.findall(r"(?<![\w-])--?[\w-]+", capsys.readouterr().out))


@pytest.mark.workflow
def test_the_workflow_keeps_its_targets(tmp_path):
    study = unpack(tmp_path, "98ddcfb") / "study.yaml"
    study.write_text(study.read_text().replace("surrogates: {count: 3}\n", ""))
    command = [sys.executable, "-m", "hodgeflow", "run", "study.yaml", "--list-target-rules"]
    command += ["--config", "output=new"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert set(RELEASED["workflow"]["targets"]) <= set(re.findall(r"^\w+", done.stdout, re.M))
