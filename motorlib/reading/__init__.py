"""Tables of measured velocities. Start with `measurements`, the result, and then `read`.

`sheets` and `workbooks` cut a file or a DataFrame into a header and rows. `columns` and `cells` say
what those mean, `choices` picks the columns, and `unread` warns of the rest. `points` stands apart:
it reads the points that a reader lays over a figure.
"""
