NAME          BLANK     FREE
ROWS
 N  OBJROW
 L  cap[New York]
 L  cap[b]
COLUMNS
    x[New York,1] OBJROW 3.           cap[New York] 1.          
    x[New York,1] cap[b] 2.          
    x[a,b [x]] OBJROW 1.           cap[New York] 3.          
    x[a,b [x]] cap[b] 1.          
    x(é,-1) OBJROW 1.           cap[b] 1.          
RHS
    RHS cap[New York] 10.          cap[b] 9.5         
BOUNDS
 UI BOUND x[New York,1] 4.          
 UI BOUND x[a,b [x]]        1e+30
ENDATA
