"""One module for each tool, with one function for each question that the tool can answer.

Such a function takes a `Query`, loads the model and does the work; that much is timed. It returns
a `Readout`. A module imports all that its tool needs at the top, so that no import is timed.
"""
