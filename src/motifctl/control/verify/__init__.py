"""The one verifier: does a hold work, and in which settings?"""
