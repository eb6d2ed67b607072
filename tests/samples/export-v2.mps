* slblr MPS, version 2
* The model is a maximisation, written with its objective negated.
NAME          slblr FREE
ROWS
 N  objective
 L  limit_1
 G  limit_2
 E  demand
COLUMNS
    make[é,1]  objective  -3
    make[é,1]  limit_1   1
    make[é,1]  demand    1
    MARKER    'MARKER'                 'INTORG'
    make[b,-1]  objective  -2.5
    make[b,-1]  limit_2   1
    make[b,-1]  demand    1
    open#1    objective  4
    open#1    limit_1   -6
    MARKER    'MARKER'                 'INTEND'
    stock     objective  1
    stock     limit_2   -1
RHS
    rhs       objective  7
    rhs       limit_2   -2
    rhs       demand    8
RANGES
    range     limit_2   7
BOUNDS
 UP bound     make[b,-1]  9
 BV bound     open#1
 MI bound     stock
 UP bound     stock     3
ENDATA
