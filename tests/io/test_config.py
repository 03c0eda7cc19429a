import pytest

from hodgeflow.errors import InputError
from hodgeflow.io.config import read_config, resolve_config

OWN = {"timeseries": "{subject}.tsv", "connectome": "sc.csv"}


def test_defaults_are_the_published_ones():
    config = resolve_config({})
    assert config["output"] == "results"
    assert config["example"] == "hcp-aal2"
    assert config["complex"]["density"] == 0.1
    assert config["signal"] == {"lag": 1, "across_runs": False}
    wanted = {"detrend": True, "global_signal": "keep", "band": [0.01, 0.1]}
    assert wanted.items() <= config["preprocess"].items()
    wanted = {"permutations": 20000, "correction": "maxt", "alpha": 0.05, "seed": 0}
    assert wanted == config["inference"]


def test_nothing_of_the_example_reaches_own_data():
    config = resolve_config({"data": OWN, "signal": None})
    assert (config["example"], config["data"]["tr"], config["data"]["regions"]) == (None,) * 3


def test_text_becomes_what_the_schema_wants():
    given = {"inference": {"alpha": "1e-2", "seed": "7", "permutations": 1e4, "correction": "FDR"}}
    given |= {"preprocess": {"band": "null", "detrend": "False"}, "output": "2024"}
    config = resolve_config(given)
    assert config["inference"] == {
        "alpha": 0.01,
        "seed": 7,
        "permutations": 10000,
        "correction": "fdr",
    }
    assert type(config["inference"]["permutations"]) is int
    assert (config["preprocess"]["band"], config["preprocess"]["detrend"]) == (None, False)
    assert config["output"] == "2024"


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (
            {"complex": {"densty": 0.2}},
            "complex.densty is not a setting. The nearest is complex.density",
        ),
        ({"density": 0.2}, "The nearest is complex.density"),
        ({"preprocess": {"tr": 2}}, "The nearest is data.tr"),
        ({"inferance": {}}, "The nearest is inference"),
        ({"complex": {"density": 10}}, r"complex.density is 10. Give a share"),
        ({"complex": {"density": None}}, "complex.density is empty"),
        ({"complex": {"density": float("nan")}}, "complex.density is 'nan'"),
        ({"complex": 0.1}, "complex is 0.1. Give a section"),
        ({"signal": {"lag": 1.5}}, "whole number"),
        ({"signal": {"lag": True}}, "whole number"),
        ({"data": OWN | {"tr": 2000}}, "not milliseconds"),
        ({"preprocess": {"band": [0.1, 0.01]}}, "lower frequency first"),
        ({"preprocess": {"band": [0.1, "x"]}}, "two frequencies"),
        ({"exclude": {"subjects": [7]}}, "in quotes"),
        ({"data": {"tr": 2}}, "no time series are named"),
        ({"data": {"timeseries": "{subject}"}}, "data.connectome is not set"),
        ({"data": OWN | {"samples": "s.tsv"}}, "both set"),
        ({"data": OWN, "example": "hcp-aal2"}, "both set"),
        ({"data": OWN | {"tr": "TODO"}}, "data.tr is still TODO"),
        ({"signal": {"lag": 0}, "inference": {"alpha": 5}}, r"(?s)signal.lag.*inference.alpha"),
    ],
)
def test_faults_name_the_file_and_the_key(given, message):
    with pytest.raises(InputError, match=rf"(?s)^study.yaml: .*{message.removeprefix('(?s)')}"):
        resolve_config(given, "study.yaml")


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("output: é\r\nsignal:\r\n  lag: 2\r\n", "utf-16"),
        ("output: é\nsignal:\n\tlag:\t2\t# frames\n", "cp1252"),
        ("output: é\nsignal:\n    # frames\n\tlag: 2\n", "utf-8"),
        ("```yaml\noutput:\xa0“é”\nsignal:\n\xa0\xa0lag: 2\n```\n", "utf-8-sig"),
    ],
)
def test_a_config_as_people_save_it(tmp_path, text, encoding):
    (tmp_path / "a.yaml").write_bytes(text.encode(encoding))
    assert read_config(tmp_path / "a.yaml") == {"output": "é", "signal": {"lag": 2}}


def test_a_tab_among_spaces_is_one_level(tmp_path):
    (tmp_path / "a.yaml").write_text("signal:\n\tlag: 2\n   across_runs: true\n")
    assert read_config(tmp_path / "a.yaml") == {"signal": {"lag": 2, "across_runs": True}}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("signal:\n  lag: 2\nsignal:\n  across_runs: true\n", "line 3 .* given twice"),
        ("data:\n  timeseries: {subject}/a.tsv\n", "line 2 .* single quotes"),
        ("# nothing\n", "no settings"),
        ("- a\n", "key: value"),
    ],
)
def test_a_config_that_cannot_be_trusted(tmp_path, text, message):
    (tmp_path / "a.yaml").write_text(text)
    with pytest.raises(InputError, match=f"a.yaml: .*{message}"):
        read_config(tmp_path / "a.yaml")


@pytest.mark.parametrize("name", ["paper", "Paper"])
def test_the_preset_lies_between_the_defaults_and_the_config(name):
    plain, paper = resolve_config({}), resolve_config({"preset": name})
    plain["preprocess"]["confounds"], plain["signal"]["across_runs"] = "available", True
    plain["inference"]["correction"], plain["conditions"]["evoked"] = "bonferroni", "keep"
    assert paper == plain | {"preset": "paper"}
    stated = {"signal": {"across_runs": "false"}, "preprocess": {"confounds": None}}
    stated |= {"inference": {"correction": "maxt"}, "conditions": {"evoked": "regress"}}
    config = resolve_config({"preset": name, **stated})
    assert config == resolve_config({}) | {"preset": "paper"}
    assert resolve_config(config) == config
    assert resolve_config(paper) == paper


@pytest.mark.parametrize("name", ["papers", ["paper"], {"paper": True}, True])
def test_an_unknown_preset_is_refused(name):
    with pytest.raises(InputError, match=r"preset is .*paper or null"):
        resolve_config({"preset": name})
