import pytest

from support.studies import make_cohort, write_cohort


@pytest.fixture
def cohort():
    return make_cohort(("a", "b", "c"))


@pytest.fixture
def config(cohort, tmp_path, monkeypatch):
    """The cohort, written to the working directory."""
    monkeypatch.chdir(tmp_path)
    return write_cohort(tmp_path, cohort)
