# Solution for model t
# Objective value = 13.5
x 4
y 0
z 1.5
