"""What every question needs to run: errors, results, the budget and child processes."""
