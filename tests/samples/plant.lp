\* Two plants that share
   one demand *\
Maximize
 profit: 3 make[é,1] + 2.5 make[b,-1]
   - 4 open#1 - stock + 7
Subject To
 limit_1: make[é,1] - 6open#1 <= 0
 limit_2: -2 <= make[b,-1] - stock <= 5
 demand: make[é,1] + make[b,-1] = 8
Bounds
 make[b,-1] <= 9
 -inf <= stock <= 3
Generals
 make[b,-1]
Binaries
 open#1
End
