"""Networks, spaces and rules; the circuit and its percolation."""
