"""What hodgeflow raises and warns of."""

import re
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """A fault that the user can mend, told as where it is, its cause and its remedy.

    Parameters
    ----------
    source : object
        The file, setting or argument at fault.
    cause : str
        What is wrong with it, without a full stop.
    remedy : str
        What to do about it, without a full stop.
    kind : str, optional
        Faults of one kind are told together, however their causes are worded.
    """

    def __init__(self, source: object, cause: str, remedy: str, kind: str = "") -> None:
        super().__init__(str(source), cause, remedy)
        self.source, self.cause, self.remedy, self.kind = str(source), cause, remedy, kind

    def __str__(self) -> str:
        return f"{self.source}: {self.cause}. {self.remedy}."


class InputErrors(InputError):
    """Several faults at once. It has the first one's source, cause and remedy."""

    def __init__(self, errors: list[InputError]) -> None:
        super().__init__(errors[0].source, errors[0].cause, errors[0].remedy)
        self.errors = errors

    def __reduce__(self) -> tuple[type, tuple[list[InputError]]]:
        return InputErrors, (self.errors,)

    def __str__(self) -> str:
        return "\n".join(grouped(self.errors))


def grouped(errors: Iterable[InputError]) -> list[str]:
    """One message a cause, however many files it touches. Causes may differ in numbers and paths.

    >>> grouped(InputError(f"{n}.tsv", f"it has {n} rows", "Mend it") for n in (1, 2))
    ['1.tsv: it has 1 rows. Mend it. Likewise 1 more: 2.tsv (it has 2 rows).']
    """
    kinds: dict[str, dict[tuple[str, str], InputError]] = {}
    for error in errors:
        kind = re.sub(r"\S*[\d/]\S*", "", f"{error.kind or error.cause} {error.remedy}")
        kinds.setdefault(kind, {})[error.source, error.cause] = error
    told = []
    for first, *others in (alike.values() for alike in kinds.values()):
        names = [e.source + f" ({e.cause})" * (e.cause != first.cause) for e in others]
        told.append(str(first) + f" Likewise {len(names):,} more: {listing(names)}." * bool(names))
    return told


def condense(notes: Iterable[str]) -> list[str]:
    """Warnings without repeats. Those that say the same of many files or arrays become one.

    >>> condense(["a.tsv: Short.", "b.tsv: Short.", "Other.", "Other."])
    ['a.tsv and 1 more: Short.', 'Other.']
    >>> condense(["series['a'][0]: Short.", "series['b'][0]: Short."])
    ["series['a'][0] and 1 more: Short."]
    """
    sources: dict[str, list[str]] = {}
    for note in dict.fromkeys(notes):
        source, colon, text = note.partition(": ")
        named = "." in source or "/" in source or source.startswith("series[")
        of_file = colon and named and ". " not in source
        sources.setdefault(text if of_file else note, []).extend([source] * bool(of_file))
    return [
        f"{min(files)}{f' and {len(files) - 1} more' * (len(files) > 1)}: {text}" if files else text
        for text, files in sources.items()
    ]


def raise_all(errors: Iterable[InputError]) -> None:
    """Raise the faults together, if there are any."""
    if found := list(errors):
        raise found[0] if len(found) == 1 else InputErrors(found)


@contextmanager
def collect_errors(errors: list[InputError]) -> Iterator[None]:
    """Add a block's faults to ``errors`` and go on, so that the user learns of all at once."""
    try:
        yield
    except InputError as error:
        errors.extend(error.errors if isinstance(error, InputErrors) else [error])


class HodgeflowWarning(UserWarning):
    """Something that did not stop the analysis but belongs beside its results."""


def warn(message: str) -> None:
    warnings.warn(message, HodgeflowWarning, stacklevel=3)


@contextmanager
def collect_warnings() -> Iterator[list[str]]:
    """Gather each distinct :class:`HodgeflowWarning` of a block instead of showing it."""
    messages: list[str] = []
    with warnings.catch_warnings():
        warnings.simplefilter("always", HodgeflowWarning)
        show = warnings.showwarning

        def keep(message: Warning | str, category: type[Warning], *rest: object) -> None:
            if not issubclass(category, HodgeflowWarning):
                show(message, category, *rest)  # type: ignore[arg-type]
            elif str(message) not in messages:
                messages.append(str(message))

        warnings.showwarning = keep  # type: ignore[assignment]
        yield messages


def listing(items: Iterable[object], most: int = 8) -> str:
    """The first few items for a message.

    >>> listing("abcde", most=2)
    'a, b and 3 more'
    """
    names = [str(item) for item in items]
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest
