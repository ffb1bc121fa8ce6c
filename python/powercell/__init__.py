"""Exact power diagrams, Delaunay triangulations and optimal transport in 1 to 16 dimensions.

>>> import powercell
>>> powercell.cells([[0.25, 0.5], [0.75, 0.5]], weights=[0.25, 0], box=(0, 1)).volume
array([0.75, 0.25])

Site i is row i of the points. The power distance from x to a site at y with weight w is
|x - y|**2 - w, and ties go to the lower index. Bad input raises ValueError.

A domain is given by keywords, which `DomainOptions` lists. A density is a name ("uniform",
"gaussian", "cone", "bowl"), a formula such as "1 + x0*x1", a function from an (n, d) array to
n values, or a 2-D array of pixels.
"""

from . import _core
from ._cells import Cells, Facets, Shape, cells, locate
from ._delaunay import Delaunay, Fault, RestrictedDelaunay, Verdict, delaunay, verify
from ._domain import DomainOptions
from ._optimize import ConvergenceWarning, Plan, Quantization, Step, quantize, transport
from ._sample import sample
from ._slice import Slice
from ._slice import slice as slice
from ._threads import threads

__version__ = _core.VERSION

# `slice` is left out, so that `from powercell import *` does not hide the built-in.
__all__ = [
    "Cells",
    "ConvergenceWarning",
    "Delaunay",
    "DomainOptions",
    "Facets",
    "Fault",
    "Plan",
    "Quantization",
    "RestrictedDelaunay",
    "Shape",
    "Slice",
    "Step",
    "Verdict",
    "cells",
    "delaunay",
    "locate",
    "quantize",
    "sample",
    "threads",
    "transport",
    "verify",
]
