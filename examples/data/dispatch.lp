\ Three power stations share a load of 500 MW. Each costs more per MW the harder it runs.
Minimize
  cost: 20 coal + 25 gas + 40 oil + [ 0.1 coal^2 + 0.2 gas^2 + 0.4 oil^2 ] / 2 + 900
Subject To
  load: coal + gas + oil = 500
Bounds
  coal <= 250
End
