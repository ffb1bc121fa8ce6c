"""The examples in the docstrings and in the manual run."""

import doctest
import importlib
import pkgutil
import re
from pathlib import Path

import matplotlib
import powercell
import pytest

MODULES = ["powercell", *(module.name for module in pkgutil.iter_modules(powercell.__path__, "powercell."))]


@pytest.mark.parametrize("name", MODULES)
def test_docstrings(name):
    assert doctest.testmod(importlib.import_module(name)).failed == 0


def test_the_manual():
    matplotlib.use("agg")
    text = (Path(__file__).parents[2] / "docs" / "python.md").read_text(encoding="utf-8")
    examples = [code for code in re.findall(r"```python\n(.*?)```", text, re.DOTALL) if "Client(" not in code]
    assert examples
    exec("\n".join(examples), {})
