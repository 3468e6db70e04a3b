"""Certificates: proofs of control sets, and the small program that checks them."""
