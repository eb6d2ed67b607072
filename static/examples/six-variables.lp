\ The example of Bragin and Tucker (2022), equations (23) to (25).
\ Its best prices are (0.6, 0), where the bound is 15.6. The optimum is 16.
Minimize
 cost: x1 + 2 x2 + 3 x3 + x4 + 2 x5 + 3 x6
Subject To
 first: x1 + 3 x2 + 5 x3 + x4 + 3 x5 + 5 x6 >= 26
 second: 2 x1 + 1.5 x2 + 5 x3 + 2 x4 + 0.5 x5 + x6 >= 16
Bounds
 x1 <= 3
 x2 <= 3
 x3 <= 3
 x4 <= 3
 x5 <= 3
 x6 <= 3
General
 x1 x2 x3 x4 x5 x6
End
