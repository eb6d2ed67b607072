\* t *\
Maximize
OBJ: 1e5x + 3 2024_sales + 3rd
Subject To
1st: 2024_sales + 3 3rd <= 10
2: 1e5x + 2 2024_sales + 3rd <= 9.5
Bounds
 0 <= 2024_sales <= 4
 0 <= 3rd
Generals
2024_sales
3rd
End
