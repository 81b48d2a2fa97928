"""`motorlib build`, which runs the notebooks and saves what they make.

Start with `cli`, then `build`. `bundle` lists the notebooks and their parameters, and `execute`
runs one. `folder` saves without losing a user's file; `gallery` and `pages` write what is read.
"""
