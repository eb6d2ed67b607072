\ SCIP STATISTICS
\   Problem name     : model
\   Variables        : 3 (0 binary, 2 integer, 0 implicit integer, 1 continuous)
\   Constraints      : 2
Maximize
 Obj: +3 New-York +1 nut-1 +1 a/b*c
Subject to
 a-b: +1 New-York +3 nut-1 <= +10
 c+d: +1 nut-1 +1 a/b*c +2 New-York <= +9.5
Bounds
 0 <= New-York <= 4
Generals
 New-York nut-1
End
