from helper import units

from drsub_cli import rule


@rule
def method(lower, upper, cap, rng):
    return units(cap)
