"""The beam search that finds the racks for one order sequence (Zhao and Zhang 2025, Algorithm 2).

A *state* is the open SKUs of each slot, and the number of orders taken from the sequence. Its
*children* are the states that one more rack leads to. A *level* is one rack move: the best
``width`` children of the beam become the next beam. States are ranked by a *key*, in which fewer
orders left come first, and then fewer open lines.

``sparse_beam`` serves any station, and is the one to read first. ``packed_beam`` finds the same
racks about ten times as fast, if the station has few SKUs.
"""
