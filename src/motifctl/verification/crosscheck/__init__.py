"""Computing the same answers in independent ways, called routes, and comparing them."""
