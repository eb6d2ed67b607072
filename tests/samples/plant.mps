* Two plants that share one demand
NAME plant
OBJSENSE
    MAX
ROWS
 N profit
 L limit_1
 L limit_2
 E demand
COLUMNS
 make[é,1] profit 3 limit_1 1
 make[é,1] demand 1
 M1 'MARKER' 'INTORG'
 make[b,-1] profit 2.5 limit_2 1
 make[b,-1] demand 1
 M2 'MARKER' 'INTEND'
 open#1 profit -4 limit_1 -6
 stock profit -1 limit_2 -1
RHS
 rhs profit -7 limit_2 5
 rhs demand 8
RANGES
 range limit_2 7
BOUNDS
 UP bound make[b,-1] 9
 BV bound open#1
 MI bound stock
 UP bound stock 3
ENDATA
