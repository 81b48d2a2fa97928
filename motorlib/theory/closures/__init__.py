"""Closures: the joint probability of every k sites in a row, for k = 1, 2 or 3.

Such a window is a small Markov chain. A move across its edge needs a certain content on the site
outside, and takes the chance of that from the next window, given the k − 1 sites that they share.

Read `window` (the chain, from the lattice's rules), then `row` (windows made to agree), and then
the tracks: `infinite` and `finite`. `elimination` is the compiled solver of one window, and
`newton` that of a row's step. `batch` solves many points, and `starts` lets each begin from the
nearest ones that are solved.
"""
