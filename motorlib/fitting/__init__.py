"""From measured velocities to a motor. Start with `measurements`, then `fit`.

Reading: `sheets` and `workbooks` cut a file or a DataFrame into a header and rows; `columns` and
`cells` say what those mean; `choices` picks the columns, `unread` warns of the rest, and `reading`
puts them together.
Fitting: `free` chooses the parameters, `velocities` predicts the data, `search` finds the minimum
of χ² and its edges, and `fit` reports the result with its errors and warnings.
"""
