"""The papers' checkable statements, each with the studies that test it."""
