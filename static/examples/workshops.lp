\ The lessons' example. Four workshops run up to three shifts each, to fill two orders.
Minimize
 cost: 5 A + 7 B + 5 C + 3 D
Subject To
 tables: 4 A + B + 2 C + 3 D >= 18
 chairs: A + 4 B + 3 C + 2 D >= 12
Bounds
 A <= 3
 B <= 3
 C <= 3
 D <= 3
General
 A B C D
End
