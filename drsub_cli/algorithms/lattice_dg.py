"""The double greedy of Gottschalk and Peis (2015), for lattice submodular functions."""

from numpy.random import Generator

from drsub_cli.engine.algorithm import LINEAR, Algorithm, Guarantee, Needs, scans
from drsub_cli.engine.rule import rule
from drsub_cli.objectives.protocol import Line


@rule(compiled=True)
def lattice_double_greedy(lower: Line, upper: Line, cap: int, rng: Generator) -> int:
    """Scan both lines in full, and take the best move of the side that gains more.

    Ties go to the lower side, and within a side to the longest move.
    """
    raised = lowered = best_raised = best_lowered = 0.0
    steps_up = steps_down = 0
    for step in range(cap):  # One loop for both sums lets the processor overlap them.
        raised += lower.gain(step)
        lowered -= upper.gain(cap - 1 - step)
        steps_up = step + 1 if raised >= best_raised else steps_up
        steps_down = step + 1 if lowered >= best_lowered else steps_down
        best_raised, best_lowered = max(best_raised, raised), max(best_lowered, lowered)
    return steps_up if best_raised >= best_lowered else cap - steps_down


ALGORITHM = Algorithm(
    lattice_double_greedy,
    "Lattice-DG",
    (Guarantee("1/3", lambda _: 1 / 3, (Needs.LATTICE,)),),
    calls=scans,
    slow=LINEAR,
)
