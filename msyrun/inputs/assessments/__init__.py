"""The output of a stock assessment, read into a table by age."""
