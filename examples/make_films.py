"""Make up films.csv, in the current folder: 240 films of six kinds, each scored on eight traits."""

import random
from pathlib import Path

TRAITS = ["action", "comedy", "drama", "fantasy", "horror", "music", "mystery", "romance"]
draw = random.Random(5).random  # Python keeps this one sequence the same in every version.

kinds = [[draw() ** 3 for _ in TRAITS] for _ in range(6)]
lines = [",".join(["film", *TRAITS])]
for number in range(1, 241):
    kind = kinds[int(draw() ** 1.5 * len(kinds))]
    scores = (10 * usual * (0.6 + 0.4 * draw()) + 1.5 * draw() for usual in kind)
    lines.append(",".join([f"F{number:03}", *(f"{score:.1f}" for score in scores)]))
Path("films.csv").write_text("\n".join(lines) + "\n")
