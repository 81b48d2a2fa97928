"""The steady state, the stall and the maximum of power, without simulation.

Start with `mean_field`, the paper's method: `kinetics` solves one motor by sums over `trees`, and
`crowding` picks the density. `closures` goes beyond it, and `steady` hands a request to either.
On these rest `stall`, `power`, `phases`, and the curves of `sweeps`. `roots` serves them all.
"""
