\ Model t
\ LP format - for model browsing. Use MPS format to capture full model detail.
Maximize
  3 2024_sales + 3rd + 1e5x
Subject To
 1st: 2024_sales + 3 3rd <= 10
 2: 2 2024_sales + 3rd + 1e5x <= 9.5
Bounds
\ Note: variable lower bounds are 0 unless specified otherwise
 2024_sales <= 4
Generals
 2024_sales 3rd
End
