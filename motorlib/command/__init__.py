"""`motorlib build`. Start with `cli`; `build` runs the notebooks that `bundle` lists."""
