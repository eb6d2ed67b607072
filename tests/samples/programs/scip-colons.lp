\ SCIP STATISTICS
\   Problem name     : model
\   Variables        : 3 (0 binary, 2 integer, 0 implicit integer, 1 continuous)
\   Constraints      : 2
Maximize
 Obj: +3 on_08:00 +1 on:b +1 z
Subject to
 at:08: +1 on_08:00 +3 on:b <= +10
 r:x: +1 on:b +1 z +2 on_08:00 <= +9.5
Bounds
 0 <= on_08:00 <= 4
Generals
 on_08:00 on:b
End
