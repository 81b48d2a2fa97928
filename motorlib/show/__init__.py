"""What the notebooks draw and print with. `style` says what each mark means, `figures` makes
the panels and `saving` writes them.
"""
