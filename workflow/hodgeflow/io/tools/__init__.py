"""One module a tool, with all that hodgeflow assumes of that tool's files.

Each has ``FILES``: for each kind of file that the tool writes, a pattern for its name in lower
case. The kind ``other`` is what no study reads. `hodgeflow init` sorts a folder by them.
"""
