"""Compile plain Python functions with numba, and keep the machine code on disk."""

from drsub_cli.jit.machine import COMPILING, Kernel, when_compiling
from drsub_cli.jit.primitives import counter, unsigned

__all__ = ["COMPILING", "Kernel", "counter", "unsigned", "when_compiling"]
