"""From a path to bytes or text, and a plain message for every way that can fail."""

import gzip
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from hodgeflow.errors import InputError
from hodgeflow.io import limits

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
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_CONTROL = bytes([*range(9), *range(14, 26), *range(28, 32)])


def suffix(path: PathLike) -> str:
    """The extension in lower case, looking through ``.gz``.

    >>> suffix("sub-01_bold.TSV.gz")
    '.tsv'
    """
    return Path(Path(path).name.lower().removesuffix(".gz")).suffix


@contextmanager
def reading(path: PathLike, kind: str) -> Iterator[None]:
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
    """A file's content, decompressed if it is gzipped, whatever its name."""
    if not check_file(path).startswith(b"\x1f\x8b"):
        with reading(path, "a file"):
            return Path(path).read_bytes()
    content = bytearray()
    with reading(path, "gzip"), gzip.open(path) as stream:
        while block := stream.read(2**22):
            content += block
            limits.check_bytes(len(content), path)
    return bytes(content)


def read_text(path: PathLike) -> str:
    """A file's text with ``\\n`` newlines: UTF-8, UTF-16, UTF-32 or Windows-1252, or gzipped."""
    content = read_bytes(path)
    if content.startswith(_WORKBOOKS):
        raise InputError(
            path, "it is a workbook or a zip archive, not text", "Save the table as CSV or TSV"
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
