"""The reference's pages, a topic each, which mkdocstrings fills from the docstrings."""

import inspect
import re
from functools import cache
from typing import Any

import griffe

import public

TOPICS = {
    "Whole studies": "study app",
    "Reading and cleaning": "io signals.series",
    "Complexes": "topology",
    "Operators and decomposition": "topology.operators signals.decomposition",
    "Edge signals": "signals signals.toolbox.fields signals.toolbox.trajectories",
    "Lead-lag flow": (
        "signals.lead_lag signals.toolbox.cyclicity signals.exact_null signals.surrogates"
    ),
    "Latency, waves and circulation": "signals.timing stats.circulation",
    "Spectra and filters": "signals.spectrum signals.toolbox",
    "Statistics": "stats",
    "Figures": "plot",
    "Errors and warnings": "errors",
}
"""The modules of each topic. A name belongs to the one that fits it most closely."""

# Users do not make a result themselves, so its fields are shown and its constructor is not.
_RESULT = {"heading_level": 3, "merge_init_into_class": False, "show_if_no_docstring": True}

INDEX = "reference/index.md"
_OPENING = """# Python reference

`import hodgeflow as hf` gives every name below, and `help(hf.decompose)` shows the same text as
these pages. The examples leave out the `hf.`. In a shape, `...` stands for any leading axes,
such as subjects or time. Nodes, edges and triangles are in the order of the complex.
[The library](../docs/library.md) explains orientation, signs and labelled input.
"""


def pages() -> dict[str, tuple[str, str]]:
    """The title and the Markdown of each page, by its path."""
    made, index = {}, [_OPENING]
    for topic in TOPICS:
        named, results = (
            sorted((item for item in items.values() if _topic(item) == topic), key=_place)
            for items in (public.exported(), public.returned())
        )
        name = re.sub(r"\W+", "-", topic.lower()) + ".md"
        entries = [_entry(item, {}) for item in named]
        if results:
            entries += ["## Result objects\n", *(_entry(kind, _RESULT) for kind in results)]
        made[f"reference/{name}"] = topic, "\n".join([f"# {topic}\n", *entries])
        index += [f"## [{topic}]({name})\n", "| name | summary |\n|---|---|", *map(_row, named), ""]
    return {INDEX: ("All names", "\n".join(index)), **made}


def _topic(item: Any) -> str:
    fitting = {
        prefix: topic
        for topic, prefixes in TOPICS.items()
        for prefix in prefixes.split()
        if public.path(item).startswith(f"hodgeflow.{prefix}.")
    }
    if not fitting:
        raise LookupError(f"{public.path(item)} has no topic: add its module to {__file__}")
    return fitting[max(fitting, key=len)]


def _place(item: Any) -> str:
    return item.__name__.lower()


def _entry(item: Any, given: dict[str, Any]) -> str:
    options = dict(given)
    if inspect.isclass(item):
        # A subclass of a public class leaves the shared methods to that one's entry.
        options["inherited_members"] = item.__base__ not in public.exported().values()
        if not options["inherited_members"]:
            options["members"] = [n for n, owner in public.members(item).items() if owner is item]
    return f"::: {public.path(item)}\n    options: {options}\n"


def _row(item: Any) -> str:
    summary = _linked((inspect.getdoc(item) or "").partition("\n")[0]).replace("|", r"\|")
    return f"| {_link(item.__name__)} | {summary} |"


@cache
def _paths() -> dict[str, str]:
    return {n: public.path(item) for n, item in (public.exported() | public.returned()).items()}


def _link(name: str) -> str:
    """A link to a public name or one of its members. One that leads nowhere fails the build."""
    first, dot, rest = name.partition(".")
    return f"[`{name}`][{_paths().get(first, first)}{dot}{rest}]"


def _linked(text: str) -> str:
    """With Sphinx's roles as links where they name something public, and else as code."""
    return re.sub(
        r":(?:func|class|meth|attr|mod|data):`([\w.]+)`",
        lambda role: _link(role[1]) if role[1].partition(".")[0] in _paths() else f"`{role[1]}`",
        text,
    )


class Links(griffe.Extension):
    """Turn the docstrings' roles and the names under See Also into links."""

    def on_instance(self, *, obj: griffe.Object, **_: Any) -> None:
        if obj.docstring:
            text = _linked(obj.docstring.value)
            text = re.sub(r"(?<=See Also\n--------\n).+(\n.+)*", _see_also, text)
            # Griffe would show the first of a set of choices as the default, whatever that is.
            obj.docstring.value = re.sub(r"(?m)^(\w+ : )\{(.+)\}", r"\1one of \2", text)


def _see_also(section: re.Match[str]) -> str:
    """Each line lists names, and may go on with a colon and a remark."""
    return re.sub(
        r"(?m)^[\w.]+(, [\w.]+)*",
        lambda names: ", ".join(map(_link, names[0].split(", "))),
        section[0],
    )
