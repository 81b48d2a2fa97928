"""What every part uses. It knows nothing of motors.

Start with `checks`, which refuses bad input and names the array types. `files` reads and writes
text, `tables` shows results, `parallel` runs long work, `progress` reports on it, and `compiled`
calls numba. `notebooks` finds the notebooks' data, and reads their parameters.
"""
