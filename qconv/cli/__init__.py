"""The qconv command: argument parsing and printing only."""
