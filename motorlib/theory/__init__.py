"""The steady state, the stall and the maximum of power, without simulation.

Start with `mean_field`, the paper's theory: `kinetics` solves one motor by sums over `trees`, and
`crowding` picks the density. `closures/` go beyond it. `steady` hands a request to either, and
`stall` and `power` search over whichever it chose.
"""
