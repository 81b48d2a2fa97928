"""The steady state, the stall and the maximum of power, without simulation.

Start with `mean_field`: `kinetics` solves one motor by sums over `trees`,
and `crowding` picks the density.
"""
