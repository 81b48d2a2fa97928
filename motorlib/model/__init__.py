"""What is studied: a motor, its track, and the type of a result. Nothing is solved here.

Start with `motor`: `motor_file` reads one, and `network` and `balance` check it. Then `tracks`,
the `rules` by which motors move on a lattice, and `state`, which every solver returns. `sources`
says where a motor's constants come from.
"""
