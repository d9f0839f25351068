"""Asks a coast's questions and ranks its choices, without a sentence. `plan.py` has the order."""
