* slblr MPS, version 1
NAME          slblr
OBJSENSE
    MAX
ROWS
 N  obj
 L  room a
 L  RANGES
 L  both
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    oak 1     obj       3
    oak 1     room a    2
    oak 1     both      1
    RHS       obj       2
    RHS       RANGES    1
    RHS       both      1
    MARKER    'MARKER'                 'INTEND'
RHS
    rhs       room a    6
    rhs       RANGES    4
    rhs       both      5
BOUNDS
 UP bound     oak 1     9
 UP bound     RHS       9
ENDATA
