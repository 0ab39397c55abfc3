"""Find, fill and model the gaps in earthquake catalogs, live in Jupyter.

The public names are listed in ``__init__.pyi``. Each loads on first use, so the import is quick.
"""

import lazy_loader

from .kernel_cache import provide_for_kernels as _provide_for_kernels

_provide_for_kernels()

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
