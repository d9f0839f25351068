"""Tables from text files and workbooks: their cells, their columns, and what names their rows."""
