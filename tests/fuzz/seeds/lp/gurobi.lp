\ LP format - for model browsing. Use MPS format to capture full model detail.
Minimize
  x(-1) + 2 u-v + 1st
Subject To
 c: x(-1) <= 4
 c: u-v <= 5
Lazy Constraints 2
 2-b: u-v >= 1
User Cuts
Semi-continuous
 u-v
Scenario 0
Minimize
 x(-1) 2
End
