# Relax `paint`, and each colour picks the most valuable vertices of which no two are neighbours.
# The LP needs two colours for any graph, so these blocks give a far better bound.

set VERTICES := 1..14;
set EDGES := {u in VERTICES, v in VERTICES: u < v and Uniform01() < 0.5};
set COLOURS := 1..7;

var used{c in COLOURS} binary;
var x{v in VERTICES, c in COLOURS} binary;

minimize colours: sum{c in COLOURS} used[c];
s.t. paint{v in VERTICES}: sum{c in COLOURS} x[v,c] = 1;
s.t. apart{(u,v) in EDGES, c in COLOURS}: x[u,c] + x[v,c] <= used[c];

solve;
for{c in COLOURS: used[c] > 0.5} {
  printf "Colour %d:", c;
  printf{v in VERTICES: x[v,c] > 0.5} " %d", v;
  printf "\n";
}
end;
