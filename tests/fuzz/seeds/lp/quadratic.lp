Maximize:
 obj: 3 x - [ 2 x ^ 2 - 2 x * y + 6y^2 ]/2 - 2 * [ z**2 ] - y*y + 5
Subject To
 c: x + y <= 4
Bounds
 z free
End
