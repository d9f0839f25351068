"""The most profitable fishing plan for a coast. `certified` is the entry point."""
