"""What MkDocs builds: the README, docs/*.md, the files that they link to, and the reference.

The site is laid out like the repository, so the same links work here and on a Git host.
"""

import posixpath
import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from pygments.formatters import HtmlFormatter

import reference

ROOT = Path(__file__).resolve().parents[2]
_IMAGES = (".png", ".jpg", ".svg", ".gif", ".webp", ".pdf")


def on_files(files: Files, config: MkDocsConfig) -> Files:
    sources = _sources()
    for name in sources:
        file = File(name, str(ROOT), config.site_dir, use_directory_urls=False)
        if not name.endswith((".md", *_IMAGES)):
            file.dest_uri += ".txt"  # which a browser shows, and does not download
        files.append(file)
    generated = reference.pages()
    for name, (_, text) in generated.items():
        files.append(File.generated(config, name, content=text))
    colours = HtmlFormatter().get_style_defs(".highlight")
    files.append(File.generated(config, "highlight.css", content=colours))

    # A page under docs/ that the README's tables lack is in no section, which fails the build.
    sections = _sections()
    listed = {name for names in sections.values() for name in names}
    others = [name for name in sources if name.endswith("/README.md") and name not in listed]
    sections[list(sections)[-1]] += others
    config.nav = [
        {"Home": "README.md"},
        *({heading: names} for heading, names in sections.items()),
        {"Python reference": [{title: name} for name, (title, _) in generated.items()]},
    ]
    return files


def _sections() -> dict[str, list[str]]:
    """The pages that the README's tables link to, by the heading above each table."""
    heading, first = "Manual", {}
    for line in _text("README.md").splitlines():
        if line.startswith("## "):
            heading = line.removeprefix("## ")
        for name in _links(line, "") if line.startswith("|") else ():
            if name.endswith(".md"):
                first.setdefault(name, heading)
    return {own: [name for name in first if first[name] == own] for own in first.values()}


def _sources() -> list[str]:
    """The pages, and every file of the repository that can be reached from them."""
    found = ["README.md", *sorted(f"docs/{page.name}" for page in ROOT.glob("docs/*.md"))]
    for name in found:  # which grows on the way
        if name.endswith(".md"):
            linked = _links(_text(name), posixpath.dirname(name))
            found += [new for new in linked if new not in found and (ROOT / new).is_file()]
    return found


def _links(text: str, folder: str) -> list[str]:
    """The targets of relative links, from the repository's root, each once."""
    targets = re.findall(r"\]\(([^)#:\s]+)[)#\s]", text)
    paths = (posixpath.normpath(posixpath.join(folder, target)) for target in targets)
    return [path for path in dict.fromkeys(paths) if not path.startswith(("../", "/"))]


def _text(name: str) -> str:
    return (ROOT / name).read_text(encoding="utf-8")
