NAME          TWO WORDS
ROWS
 N  THE COST
 G  ROW 1
COLUMNS
    MARKER                 'MARKER'                 'INTORG'
    COL 1     THE COST           1.5   ROW 1               2.
    MARKER                 'MARKER'                 'INTEND'
    COL 2     THE COST            1.
              ROW 1               1.   $ the same column
RHS
              ROW 1               3.
BOUNDS
 UP           COL 1               4.
ENDATA
