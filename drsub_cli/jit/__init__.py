"""Run plain Python functions as machine code, where that pays. This imports no numba."""

from drsub_cli.jit.kernel import Kernel
from drsub_cli.jit.notice import COMPILING, when_compiling
from drsub_cli.jit.primitives import checkpoint, counter, unsigned

__all__ = ["COMPILING", "Kernel", "checkpoint", "counter", "unsigned", "when_compiling"]
