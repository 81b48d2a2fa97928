"""What the notebooks draw and print with. Start with `figures`."""
