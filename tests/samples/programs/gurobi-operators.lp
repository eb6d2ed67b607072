\ Model t
\ LP format - for model browsing. Use MPS format to capture full model detail.
Maximize
  3 New-York + nut-1 + a/b*c
Subject To
 a-b: New-York + 3 nut-1 <= 10
 c+d: 2 New-York + nut-1 + a/b*c <= 9.5
Bounds
\ Note: variable lower bounds are 0 unless specified otherwise
 New-York <= 4
Generals
 New-York nut-1
End
