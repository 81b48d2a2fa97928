"""`motorlib build`, which runs the notebooks and saves what they make.

Start with `cli`, then `build`. `bundle` finds the notebooks, `parameters` reads -p, and `execute`
runs one notebook. `folder` saves without losing a user's file. `gallery` lists the figures. With
--html, `site` writes a folder of `pages`, and `links` joins them.
"""
