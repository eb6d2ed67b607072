* SCIP STATISTICS
*   Problem name     : model
*   Variables        : 3 (0 binary, 2 integer, 0 implicit integer, 1 continuous)
*   Constraints      : 2
NAME          model
OBJSENSE
  MAX
ROWS
 N  Obj 
 L  room a 
 L  max load 
COLUMNS
    INTSTART  'MARKER'                            'INTORG'                           
    New York  Obj                              3  max load                         2 
    New York  room a                           1 
    bolt 2    Obj                              1  room a                           3 
    bolt 2    max load                         1 
    INTEND    'MARKER'                            'INTEND'                           
    a - b     max load                         1  Obj                              1 
RHS
    RHS       room a                          10  max load                       9.5 
BOUNDS
 UP Bound     New York                         4 
 PL Bound     bolt 2                             
 PL Bound     a - b                              
ENDATA