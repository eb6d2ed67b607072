objective value:                                 13.5
x                                                   4 	(obj:3)
y                                                   1 	(obj:1)
z                                                 0.5 	(obj:1)
