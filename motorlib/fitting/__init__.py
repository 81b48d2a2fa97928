"""The fit of a motor to measured velocities. Start with `fit`.

`free` chooses the parameters, `velocities` predicts the data, and `search` finds the minimum of χ²
and its edges.
"""
