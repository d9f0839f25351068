"""Claims and HTML pages."""
