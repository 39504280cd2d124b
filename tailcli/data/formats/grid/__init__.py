"""What delimited text and workbooks share: headers, comments and totals in a grid of cells."""
