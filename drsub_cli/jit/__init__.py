"""Run plain Python functions as machine code, where that pays. This imports no numba."""

from drsub_cli.jit.kernel import COMPILING, Kernel, when_compiling
from drsub_cli.jit.primitives import counter, unsigned

__all__ = ["COMPILING", "Kernel", "counter", "unsigned", "when_compiling"]
