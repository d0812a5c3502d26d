"""f as a calculator for one row: a page, and a workbook. Users' text never enters a script or a formula."""
