"""What the notebooks draw and print with. Start with `style`, which says what each mark means.

`figures` makes panels, `diagrams` sketches, and `phase_diagram` that diagram. `saving` writes a
figure with the numbers that `plotted` reads back from it. `paper` has the paper's conventions,
and `claims` tests its statements.
"""
