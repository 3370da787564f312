"""Make up the walk-through's data: friends, customers, accounts and today, as CSV files here.

Each new customer befriends one or two earlier ones, mostly at home and mostly the popular.
Popular customers cost more to reach, and so do some regions.
"""

import random
from pathlib import Path

REGIONS = {"north": (34, 1.0), "east": (28, 1.5), "south": (32, 0.8), "west": (26, 1.2)}
"""The number of customers, and the usual cost of a unit."""
CHANNELS = {"tv": 0.015, "web": 0.04, "phone": 0.08}
"""The usual hours of a unit."""
draw = random.Random(3).random  # Python keeps this one sequence the same in every version.


def pick(choices):
    return choices[int(draw() * len(choices))]


edges, customers, elsewhere = [], {}, []
for region, (size, _) in REGIONS.items():
    names = [f"{region[0].upper()}{number:02}" for number in range(1, size + 1)]
    customers |= dict.fromkeys(names, region)
    ends = names[:1]  # Each customer once for each friend, so the popular are picked more often.
    for name in names[1:]:
        friends = sorted({pick(ends) for _ in range(1 if draw() < 0.4 else 2)})
        edges += [(name, friend) for friend in friends]
        ends += [name, *friends]
    edges += sorted({(pick(names), pick(elsewhere)) for _ in range(3 if elsewhere else 0)})
    elsewhere += names

rows, costs = [], {}
for name, region in customers.items():
    friends = sum(name in edge for edge in edges)
    cost = REGIONS[region][1] * (0.6 + 0.1 * friends) * (0.7 + 0.6 * draw())
    costs[name] = round(cost, 2)
    rows.append(f"{name},{cost:.2f},{region}\n")
Path("friends.csv").write_text("from,to\n" + "".join(f"{a},{b}\n" for a, b in edges))

# A second cost and a second grouping: the staff hours that a unit takes, and its channel.
other_draw, lines = random.Random(4).random, ["vertex,cost,group,hours,channel\n"]
for row in rows:
    channel = list(CHANNELS)[int(other_draw() * len(CHANNELS))]
    lines.append(f"{row.strip()},{CHANNELS[channel] * (0.5 + other_draw()):.3f},{channel}\n")
Path("customers.csv").write_text("".join(lines))

# A few customers are worth far more than the rest, and a few have been promised vouchers.
accounts = ["vertex,cost,group,response,worth,committed,hours,channel,today\n"]
today = ["vertex,units\n"]
for row, line, name in zip(rows, lines[1:], customers, strict=True):
    response, worth = 0.4 + 1.6 * draw(), round(20 + 280 * draw() ** 3, -1)
    committed = 10 if draw() < 0.05 else 0
    share = 7.5 if customers[name] == "north" else 14  # Today, each gets about the same money.
    units = max(committed, int(share / costs[name]))
    hours, channel = line.strip().split(",")[-2:]
    facts = f"{response:.1f}%,{worth:.0f},{committed or ''},{hours},{channel}"
    accounts.append(f"{row.strip()},{facts},{units * costs[name]:.2f}\n")
    today.append(f"{name},{units}\n")
Path("accounts.csv").write_text("".join(accounts))
Path("today.csv").write_text("".join(today))
