"""Reading what users write: YAML, tables and matrices, with errors that give positions."""
