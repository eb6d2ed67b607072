NAME t
OBJSENSE MAX
ROWS
 N  OBJ
 L  a       
 L  b       
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    x         OBJ       3
    x         a         1
    x         b         2
    y         OBJ       1
    y         a         3
    y         b         1
    MARKER    'MARKER'                 'INTEND'
    z         OBJ       1
    z         b         1
RHS
    RHS1      a         10
    RHS1      b         9.5
BOUNDS
* Note: variable lower bounds are 0 unless specified otherwise
 UP BND1      x         4
 LI BND1      y         0
ENDATA
