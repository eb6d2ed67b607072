\ SCIP STATISTICS
\   Problem name     : model
\   Variables        : 3 (0 binary, 2 integer, 0 implicit integer, 1 continuous)
\   Constraints      : 2
Maximize
 Obj: +3 New York +1 bolt 2 +1 a - b
Subject to
 room a: +1 New York +3 bolt 2 <= +10
 max load: +1 bolt 2 +1 a - b +2 New York <= +9.5
Bounds
 0 <= New York <= 4
Generals
 New York bolt 2
End
