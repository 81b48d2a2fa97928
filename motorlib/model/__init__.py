"""What is studied: a motor, the tracks, the rules of the lattice, and the type of a result.

Start with `motor`. `motor_file` reads one, and `network` and `balance` check it.
"""
