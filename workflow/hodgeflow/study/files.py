"""How each kind of product becomes a file and comes back, on disk and in memory alike."""

import io
import json
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import PurePosixPath
from typing import IO, Any, Protocol

import numpy as np

from hodgeflow.io.results import dump_json, read_result, write_tsv
from hodgeflow.io.store import write_batch
from hodgeflow.study.table import Table

Create = Callable[[str], AbstractContextManager[IO[bytes]]]
Products = Iterator[tuple[str, Any]]
"""What a stage gives: each product with its name, which is its path under the results."""


class Store(Protocol):
    def open(self, path: str) -> IO[bytes]: ...

    def writing(self, job: str, key: str) -> AbstractContextManager[Create]:
        """The job's files appear together, and only if the block ends well."""


class Memory:
    """The files of a study that writes nothing."""

    def __init__(self) -> None:
        self.files: dict[str, bytes] = {}

    def open(self, path: str) -> IO[bytes]:
        return io.BytesIO(self.files[path])

    @contextmanager
    def writing(self, job: str, key: str) -> Iterator[Create]:
        made = {}

        @contextmanager
        def create(path: str) -> Iterator[IO[bytes]]:
            yield (file := io.BytesIO())
            made[path] = file.getvalue()

        yield create
        self.files |= made


def is_work(path: str) -> bool:
    """Whether a file is only handed from stage to stage, in the main analysis or in a variant."""
    parts = path.split("/")
    return parts[0] == "work" or (parts[0] == "sensitivity" and parts[2:3] == ["work"])


def sidecar(path: str) -> str:
    return path.removesuffix(".tsv") + ".json"


def write(create: Create, path: str, product: Any) -> None:
    """An iterator is a batch of subjects, and a function writes its file itself."""
    if isinstance(product, Table):
        write(create, sidecar(path), product.sidecar())
    with create(path) as file:
        if isinstance(product, Table):
            write_tsv(file, product.frame)
        elif isinstance(product, Iterator):
            write_batch(file, product)
        elif callable(product):
            product(file)
        elif isinstance(product, np.ndarray):
            np.save(file, product)
        elif path.endswith(".npz") and isinstance(product, dict):
            np.savez(file, **product)
        else:
            text = product if isinstance(product, str | bytes) else dump_json(product)
            file.write(text if isinstance(text, bytes) else text.encode(errors="backslashreplace"))


def read(store: Store, path: str) -> Any:
    """A table's frame, an array or several by name, the content of JSON, or else bytes."""
    with store.open(path) as file:
        match PurePosixPath(path).suffix:
            case ".tsv":
                return read_result(file)
            case ".json":
                return json.load(file)
            case ".npy":
                return np.load(file)
            case ".npz":
                return dict(np.load(file))
        return file.read()
