"""From cells to a table: the header, the rows of data, and totals."""
