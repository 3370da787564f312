"""Make up sites.csv, in the current folder: a survey of 300 field sites in three regions."""

import random
from pathlib import Path

draw = random.Random(3).random  # Python keeps this one sequence the same in every version.

# For each kind of ground: its region, how common it is, and its usual pH, clay in %, organic matter
# in %, rainfall in mm and elevation in m.
GROUNDS = [
    ("lowland", 6, (6.9, 34, 3.5, 620, 60)),
    ("lowland", 4, (7.8, 18, 2.5, 560, 120)),
    ("lowland", 2, (6.2, 46, 6.0, 700, 35)),
    ("hills", 3, (5.6, 22, 5.5, 1100, 380)),
    ("hills", 2, (4.6, 12, 11.0, 1450, 560)),
    ("coast", 1, (7.3, 8, 2.0, 820, 25)),
]
SPREADS = (0.9, 12, 2.5, 260, 110)
HOURS = {"lowland": 2, "hills": 5, "coast": 3}

lines = ["site,region,ph,clay,organic,rainfall,elevation,hours"]
urn = [ground for ground in GROUNDS for _ in range(ground[1])]
for number in range(1, 301):
    region, _, usual = urn[int(draw() * len(urn))]
    readings = [abs(mean + s * (draw() - draw())) for mean, s in zip(usual, SPREADS, strict=True)]
    cells = [f"{each:.{places}f}" for each, places in zip(readings, (1, 0, 1, 0, 0), strict=True)]
    if draw() < 0.03:
        cells[int(draw() * 3)] = "NA"
    hours = HOURS[region] + int(draw() * 4)
    lines.append(",".join([f"S{number:03}", region, *cells, str(hours)]))
Path("sites.csv").write_text("\n".join(lines) + "\n")
