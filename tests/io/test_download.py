import hashlib

import pytest

from hodgeflow.errors import InputError
from hodgeflow.io.download import fetch_wheel

SHA = hashlib.sha256(b"wheel").hexdigest()


def test_a_file_is_fetched_once(tmp_path):
    (source := tmp_path / "a.whl").write_bytes(b"wheel")
    assert fetch_wheel(source.as_uri(), SHA, tmp_path / "to").read_bytes() == b"wheel"
    source.unlink()
    assert fetch_wheel(source.as_uri(), SHA, tmp_path / "to").read_bytes() == b"wheel"


@pytest.mark.parametrize(("content", "cause"), [(None, "download failed"), (b"whe", "SHA-256")])
def test_a_failed_download_leaves_nothing(tmp_path, content, cause):
    if content:
        (tmp_path / "a.whl").write_bytes(content)
    with pytest.raises(InputError, match=f"{cause}.* put it at .*to/a.whl"):
        fetch_wheel((tmp_path / "a.whl").as_uri(), SHA, tmp_path / "to")
    assert not list((tmp_path / "to").iterdir())


def test_a_wrong_file_placed_by_hand_is_refused_and_kept(tmp_path):
    (tmp_path / "a.whl").write_bytes(b"other")
    with pytest.raises(InputError, match="Delete it"):
        fetch_wheel((tmp_path / "elsewhere/a.whl").as_uri(), SHA, tmp_path)
    assert (tmp_path / "a.whl").read_bytes() == b"other"
