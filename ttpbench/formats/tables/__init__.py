"""Text, workbooks and arrays as a `Grid` of cells, and what a cell or a column says."""
