"""What every part uses: checks of input, text files, tables to show, and progress."""
