"""The linter of docstrings finds each kind of fault, in any name that becomes public."""

import numpy as np
import pytest
from numpy.typing import ArrayLike

import hodgeflow
import lint_docstrings
from hodgeflow.arrays import Floats

SOUND = """Scale a flow.

Parameters
----------
flow : array of shape (edges,)
    In any unit.
gain : float
    The factor.

Returns
-------
ndarray of shape (edges,)
    The scaled flow.
"""


def scaled(flow: ArrayLike, gain: float) -> Floats:
    return np.asarray(flow) * gain


def faults(monkeypatch, docstring):
    monkeypatch.setattr(scaled, "__doc__", docstring)
    monkeypatch.setattr(hodgeflow, "scaled", scaled, raising=False)
    return " ".join(lint_docstrings.faults("hodgeflow.scaled"))


def test_a_sound_docstring_passes(monkeypatch):
    assert faults(monkeypatch, SOUND) == ""


@pytest.mark.parametrize(
    ("old", "new", "told"),
    [
        (SOUND, "", "does not have a docstring"),
        ("gain : float\n    The factor.\n", "", "{'gain'} not documented"),
        ("factor.\n", "factor.\nlag : int\n    Frames.\n", "Unknown parameters {'lag'}"),
        ("gain : float", "gain", '"gain" has no type'),
        ("flow : array of shape (edges,)", "flow : numbers", '"flow" is an array'),
        ("ndarray of shape (edges,)", "Floats", "returns an array"),
        (SOUND[SOUND.index("\nReturns") :], "", "No Returns"),
    ],
    ids=["none", "unnamed", "unknown", "type", "shape", "result's shape", "returns"],
)
def test_a_fault_is_found(monkeypatch, old, new, told):
    assert told in faults(monkeypatch, SOUND.replace(old, new))


def test_new_names_and_inherited_methods_are_checked(monkeypatch, capsys):
    monkeypatch.setattr(hodgeflow, "scaled", scaled, raising=False)
    monkeypatch.setattr(hodgeflow, "__all__", ["scaled", "Results"])
    monkeypatch.setattr(hodgeflow.Results.keys, "__doc__", "The tables.")
    assert lint_docstrings.main() == 1
    printed = capsys.readouterr().out
    assert "hodgeflow.scaled: " in printed
    assert "Reader.keys: No Returns" in printed
