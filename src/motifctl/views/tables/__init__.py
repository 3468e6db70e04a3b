"""The sentences and tables of each result, in a module named like the result's own."""
