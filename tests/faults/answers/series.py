import networkx as nx
import pandas as pd

from drsub_cli import Revenue, maximize

f = Revenue(nx.Graph([("mail", "radio"), ("radio", "tv"), ("tv", "web")]))
caps = pd.Series({"web": 0, "tv": 20, "radio": 30, "mail": 40})  # web must get nothing
print(dict(zip(f.vertices, maximize(f, caps).x.tolist(), strict=True)))
