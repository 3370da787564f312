"""SFC64, the generator of numpy.random.SFC64, with its state in a tuple.

Compiled code keeps a tuple in registers, where a numpy Generator costs a call for each draw.
"""

from numpy.random import Generator

from drsub_cli.jit import unsigned

Stream = tuple[int, int, int, int]
"""The generator's three words of state, and its counter."""


def new_stream(rng: Generator) -> Stream:
    """Return a stream that is seeded from `rng`."""
    return _random_word(rng), _random_word(rng), _random_word(rng), unsigned(1)


def uniform(stream: Stream) -> tuple[float, Stream]:
    """Return a draw from [0, 1), and the stream that follows it."""
    a, b, c, counter = stream
    word = unsigned(a + b + counter)
    rotated = unsigned(c << 24) | (c >> 40)
    next_stream = (
        b ^ (b >> 11),
        unsigned(c + (c << 3)),
        unsigned(rotated + word),
        counter + unsigned(1),
    )
    return (word >> 11) * 2.0**-53, next_stream


def _random_word(rng: Generator) -> int:
    return unsigned(int(rng.random() * 2.0**32)) << 32 | unsigned(int(rng.random() * 2.0**32))
