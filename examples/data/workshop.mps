* A made-up week in a furniture workshop: how many of each piece bring the most profit?
NAME          WORKSHOP
OBJSENSE
    MAX
ROWS
 N  profit
 L  timber
 L  joinery
 L  varnish
 G  orders
COLUMNS
    chairs    profit    45             timber    5
    chairs    joinery   2              varnish   1
    chairs    orders    1
    tables    profit    120            timber    20
    tables    joinery   4              varnish   2
    desks     profit    130            timber    18
    desks     joinery   7              varnish   3
    shelves   profit    50             timber    10
    shelves   joinery   1              varnish   1
RHS
    week      timber    600            joinery   140
    week      varnish   90             orders    10
BOUNDS
 UP limits    tables    15
ENDATA
