"""Two numbers that the figures and the analysis share."""

#: The range of Δμ in a living cell, in kT.
CELL = (20, 25)
#: The usual gain above which a crowd is said to gain. It exceeds the usual error of pairs.
THRESHOLD = 1.05
