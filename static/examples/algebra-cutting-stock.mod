# Relax `order`, and every roll is the same knapsack: the most valuable pattern at these prices.
# The LP counts only the total width, while a pattern also counts what it wastes.

set WIDTHS;
set ROLLS := 1..16;
param ordered{WIDTHS};
param width := 100;

var used{r in ROLLS} binary;
var cut{r in ROLLS, w in WIDTHS} integer >= 0;

minimize rolls: sum{r in ROLLS} used[r];
s.t. order{w in WIDTHS}: sum{r in ROLLS} cut[r,w] >= ordered[w];
s.t. fit{r in ROLLS}: sum{w in WIDTHS} w * cut[r,w] <= width * used[r];

data;
param : WIDTHS : ordered := 55 6  42 5  35 8  27 6;
end;
