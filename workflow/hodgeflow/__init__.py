"""Topological signal processing: complexes, flows, their Hodge decomposition and tests.

Signals have simplices on the last axis. The public names are listed in ``__init__.pyi`` and load
on first use, so that a short job pays only for what it calls.
"""

import lazy_loader

__version__ = "0.2.0"
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
