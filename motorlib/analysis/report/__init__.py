"""The report of notebook 09. Start with `sections`, whose `Report` is all that the notebook sees.

`findings` solves the crowd and collects the doubts, `check` compares that with a simulation,
`verdict` puts the result in words, and `drawings` has the figures.
"""
