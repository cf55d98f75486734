"""Agencies' reports of an earthquake: where it was, how large, and often what the stations observed.

A telegram's station codes are not those of JMA's code_p.dat, so its stations are found by name, as they stood on the
day. code_p.dat has every station that there has been, to a minute of arc. stations.json has the open ones, to 0.01°,
and is used wherever it has the station, unless that has since moved.

Among the reports of one earthquake, the latest by time of issue holds. If it lacks a depth or a magnitude, the last
whole hypocentre is kept. A later report that repeats an old hypocentre does not undo a revision (VXSE61).
"""
