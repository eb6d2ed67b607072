\ Model t
\ LP format - for model browsing. Use MPS format to capture full model detail.
Maximize
  3 x + y + z
Subject To
 cap: x + 3 y <= 10
 cap: 2 x + y + z <= 9.5
Bounds
\ Note: variable lower bounds are 0 unless specified otherwise
 x <= 4
Generals
 x y
End
