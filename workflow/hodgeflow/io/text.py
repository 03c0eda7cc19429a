"""From a path to bytes or text, and a plain message for every way that can fail."""

import bz2
import gzip
import io
import lzma
import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from hodgeflow.errors import InputError
from hodgeflow.io import limits
from hodgeflow.io.given import Given
from hodgeflow.io.parts import file_of

PathLike = str | os.PathLike[str]

_MARKS = {
    b"\xff\xfe\0\0": "utf-32",
    b"\0\0\xfe\xff": "utf-32",
    b"\xff\xfe": "utf-16",
    b"\xfe\xff": "utf-16",
}
_POINTERS = {
    b"version https://git-lfs": ("Git LFS", "git lfs pull"),
    b"/annex/objects/": ("git-annex", "datalad get or git annex get"),
}
_COMPRESSIONS: dict[str, tuple[bytes, Callable[..., Any]]] = {
    "gzip": (rb"\x1f\x8b", gzip.open),
    "bzip2": (rb"BZh[1-9](1AY&SY|\x17rE8P)", bz2.open),
    "xz": (rb"\xfd7zXZ\x00", lzma.open),
}
WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_CONTROL = bytes([*range(9), *range(14, 26), *range(28, 32)])


def plain_name(path: PathLike) -> str:
    """A file's name without ``.gz``, ``.bz2`` or ``.xz``.

    >>> plain_name("connectivity/weights.txt.bz2")
    'weights.txt'
    """
    return re.sub(r"\.(gz|bz2|xz)$", "", Path(file_of(path)).name, flags=re.IGNORECASE)


def suffix(path: PathLike) -> str:
    """The extension in lower case, looking through ``.gz``, ``.bz2`` and ``.xz``.

    >>> suffix("sub-01_bold.TSV.gz")
    '.tsv'
    """
    return Path(plain_name(path).lower()).suffix


@contextmanager
def reading(path: object, kind: str) -> Iterator[None]:
    """Turn whatever a library raises on a damaged file into an :class:`InputError`."""
    try:
        yield
    except (InputError, ImportError, Warning):
        raise
    except PermissionError as error:
        raise InputError(path, "permission to read it is denied", "Ask for read access") from error
    except MemoryError as error:
        raise InputError(
            path, "it does not fit in memory", "Check that it is intact, or use a larger machine"
        ) from error
    except Exception as error:
        detail = " ".join(str(error).split())[:160].rstrip(".") or type(error).__name__
        raise InputError(
            path,
            f"it cannot be read as {kind} ({detail})",
            "It may be damaged, cut short or of another format: copy or export it again",
        ) from error


def check_file(path: PathLike, image: bool = False) -> bytes:
    """The first bytes of a file that exists, has content and is within the limit on size."""
    file = Path(path)
    with reading(path, "a file"):
        if file.is_dir():
            raise InputError(path, "it is a folder, not a file", "Give the path of a file in it")
        if file.is_symlink() and not file.exists():
            raise InputError(
                path,
                f"it is a link to {file.readlink()}, which does not exist",
                "Mend the link; in a git-annex dataset, fetch the content with datalad get",
            )
        if not file.is_file():
            raise InputError(
                path,
                "it is not a regular file" if file.exists() else "the file does not exist",
                "Check the path; a relative one counts from the working directory",
            )
        limits.check_bytes(file.stat().st_size, path, image)
        with file.open("rb") as stream:
            start = stream.read(1024)
    if not start:
        raise InputError(path, "the file is empty", "Copy or export it again")
    for mark, (tool, command) in _POINTERS.items():
        if re.match(rb"(?:(?:\.\./)*\.git)?" + re.escape(mark), start):
            raise InputError(
                path, f"it is a {tool} pointer, not the data", f"Fetch the content with {command}"
            )
    return start


def read_bytes(path: PathLike) -> bytes:
    """A file's content, decompressed if it is gzip, bzip2 or xz, whatever its name."""
    if isinstance(path, Given):
        return path.content()
    check_file(path)
    with reading(path, "a file"):
        return decompress(Path(path).read_bytes(), path)


def decompress(content: bytes, source: object) -> bytes:
    """What gzip, bzip2 or xz holds, within the limit on size. Other content stays as it is."""
    for kind, (mark, opener) in _COMPRESSIONS.items():
        if re.match(mark, content):
            plain = bytearray()
            with reading(source, kind), opener(io.BytesIO(content)) as stream:
                while block := stream.read(2**22):
                    plain += block
                    limits.check_bytes(len(plain), source)
            return bytes(plain)
    return content


def read_text(path: PathLike) -> str:
    """A file's text, which may be compressed, as :func:`decode` gives it."""
    return decode(read_bytes(path), path)


def decode(content: bytes, path: object) -> str:
    """Text with ``\\n`` newlines, from UTF-8, UTF-16, UTF-32 or Windows-1252."""
    if content.startswith(WORKBOOKS):
        raise InputError(
            path, "it is a workbook or a zip archive, not text", "Save it as plain text"
        )
    if wide := _wide_encoding(content):
        with reading(path, f"{wide.upper()} text"):
            content = content.decode(wide).encode()
    binary = InputError(
        path,
        "it holds binary data, not text",
        "Check the path and its extension, or save the data as TSV or CSV",
    )
    if len(content.translate(None, _CONTROL)) < len(content):
        raise binary
    try:
        text = content.decode()
    except UnicodeDecodeError:
        try:
            text = content.removeprefix(b"\xef\xbb\xbf").decode("cp1252")
        except UnicodeDecodeError:
            raise InputError(
                path, "it is not text in UTF-8, UTF-16 or Windows-1252", "Save it as UTF-8"
            ) from None
    if "\r" in text:
        text = re.sub(r"\r+\n|\r", "\n", text)
    # Files joined end to end keep their byte-order marks; DOS ends a file with Ctrl-Z.
    return text.replace("\ufeff", "").rstrip("\x1a")


def _wide_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of each Latin letter or digit.
    even, odd = content[:2000:2].count(0), content[1:2000:2].count(0)
    if max(even, odd) > len(content[:2000]) / 4 and min(even, odd) <= max(even, odd) / 20:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None
