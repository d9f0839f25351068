"""Drawing a few rectangular reserves. `network.py` states the problem."""
