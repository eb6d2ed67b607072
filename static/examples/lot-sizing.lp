\ Four products share one line for six weeks. A batch costs a setup, and stock costs storage.
Minimize
 cost: 120 setup_bolts_1 + 2 stock_bolts_1 + 120 setup_bolts_2 + 2 stock_bolts_2
   + 120 setup_bolts_3 + 2 stock_bolts_3 + 120 setup_bolts_4 + 2 stock_bolts_4
   + 120 setup_bolts_5 + 2 stock_bolts_5 + 120 setup_bolts_6 + 2 stock_bolts_6
   + 90 setup_nuts_1 + 1 stock_nuts_1 + 90 setup_nuts_2 + 1 stock_nuts_2
   + 90 setup_nuts_3 + 1 stock_nuts_3 + 90 setup_nuts_4 + 1 stock_nuts_4
   + 90 setup_nuts_5 + 1 stock_nuts_5 + 90 setup_nuts_6 + 1 stock_nuts_6
   + 200 setup_hinges_1 + 3 stock_hinges_1 + 200 setup_hinges_2 + 3 stock_hinges_2
   + 200 setup_hinges_3 + 3 stock_hinges_3 + 200 setup_hinges_4 + 3 stock_hinges_4
   + 200 setup_hinges_5 + 3 stock_hinges_5 + 200 setup_hinges_6 + 3 stock_hinges_6
   + 150 setup_hooks_1 + 2 stock_hooks_1 + 150 setup_hooks_2 + 2 stock_hooks_2
   + 150 setup_hooks_3 + 2 stock_hooks_3 + 150 setup_hooks_4 + 2 stock_hooks_4
   + 150 setup_hooks_5 + 2 stock_hooks_5 + 150 setup_hooks_6 + 2 stock_hooks_6
Subject To
 balance_bolts_1: make_bolts_1 - stock_bolts_1 = 20
 balance_bolts_2: stock_bolts_1 + make_bolts_2 - stock_bolts_2 = 25
 balance_bolts_3: stock_bolts_2 + make_bolts_3 - stock_bolts_3 = 0
 balance_bolts_4: stock_bolts_3 + make_bolts_4 - stock_bolts_4 = 45
 balance_bolts_5: stock_bolts_4 + make_bolts_5 - stock_bolts_5 = 30
 balance_bolts_6: stock_bolts_5 + make_bolts_6 - stock_bolts_6 = 30
 batch_bolts_1: make_bolts_1 - 150 setup_bolts_1 <= 0
 batch_bolts_2: make_bolts_2 - 130 setup_bolts_2 <= 0
 batch_bolts_3: make_bolts_3 - 105 setup_bolts_3 <= 0
 batch_bolts_4: make_bolts_4 - 105 setup_bolts_4 <= 0
 batch_bolts_5: make_bolts_5 - 60 setup_bolts_5 <= 0
 batch_bolts_6: make_bolts_6 - 30 setup_bolts_6 <= 0
 balance_nuts_1: make_nuts_1 - stock_nuts_1 = 20
 balance_nuts_2: stock_nuts_1 + make_nuts_2 - stock_nuts_2 = 0
 balance_nuts_3: stock_nuts_2 + make_nuts_3 - stock_nuts_3 = 0
 balance_nuts_4: stock_nuts_3 + make_nuts_4 - stock_nuts_4 = 0
 balance_nuts_5: stock_nuts_4 + make_nuts_5 - stock_nuts_5 = 30
 balance_nuts_6: stock_nuts_5 + make_nuts_6 - stock_nuts_6 = 40
 batch_nuts_1: make_nuts_1 - 90 setup_nuts_1 <= 0
 batch_nuts_2: make_nuts_2 - 70 setup_nuts_2 <= 0
 batch_nuts_3: make_nuts_3 - 70 setup_nuts_3 <= 0
 batch_nuts_4: make_nuts_4 - 70 setup_nuts_4 <= 0
 batch_nuts_5: make_nuts_5 - 70 setup_nuts_5 <= 0
 batch_nuts_6: make_nuts_6 - 40 setup_nuts_6 <= 0
 balance_hinges_1: make_hinges_1 - stock_hinges_1 = 25
 balance_hinges_2: stock_hinges_1 + make_hinges_2 - stock_hinges_2 = 0
 balance_hinges_3: stock_hinges_2 + make_hinges_3 - stock_hinges_3 = 20
 balance_hinges_4: stock_hinges_3 + make_hinges_4 - stock_hinges_4 = 40
 balance_hinges_5: stock_hinges_4 + make_hinges_5 - stock_hinges_5 = 40
 balance_hinges_6: stock_hinges_5 + make_hinges_6 - stock_hinges_6 = 25
 batch_hinges_1: make_hinges_1 - 150 setup_hinges_1 <= 0
 batch_hinges_2: make_hinges_2 - 125 setup_hinges_2 <= 0
 batch_hinges_3: make_hinges_3 - 125 setup_hinges_3 <= 0
 batch_hinges_4: make_hinges_4 - 105 setup_hinges_4 <= 0
 batch_hinges_5: make_hinges_5 - 65 setup_hinges_5 <= 0
 batch_hinges_6: make_hinges_6 - 25 setup_hinges_6 <= 0
 balance_hooks_1: make_hooks_1 - stock_hooks_1 = 25
 balance_hooks_2: stock_hooks_1 + make_hooks_2 - stock_hooks_2 = 20
 balance_hooks_3: stock_hooks_2 + make_hooks_3 - stock_hooks_3 = 0
 balance_hooks_4: stock_hooks_3 + make_hooks_4 - stock_hooks_4 = 25
 balance_hooks_5: stock_hooks_4 + make_hooks_5 - stock_hooks_5 = 20
 balance_hooks_6: stock_hooks_5 + make_hooks_6 - stock_hooks_6 = 0
 batch_hooks_1: make_hooks_1 - 90 setup_hooks_1 <= 0
 batch_hooks_2: make_hooks_2 - 65 setup_hooks_2 <= 0
 batch_hooks_3: make_hooks_3 - 45 setup_hooks_3 <= 0
 batch_hooks_4: make_hooks_4 - 45 setup_hooks_4 <= 0
 batch_hooks_5: make_hooks_5 - 20 setup_hooks_5 <= 0
 batch_hooks_6: make_hooks_6 - 1 setup_hooks_6 <= 0
 line_1: make_bolts_1 + 10 setup_bolts_1 + make_nuts_1 + 10 setup_nuts_1
   + make_hinges_1 + 10 setup_hinges_1 + make_hooks_1 + 10 setup_hooks_1 <= 160
 line_2: make_bolts_2 + 10 setup_bolts_2 + make_nuts_2 + 10 setup_nuts_2
   + make_hinges_2 + 10 setup_hinges_2 + make_hooks_2 + 10 setup_hooks_2 <= 160
 line_3: make_bolts_3 + 10 setup_bolts_3 + make_nuts_3 + 10 setup_nuts_3
   + make_hinges_3 + 10 setup_hinges_3 + make_hooks_3 + 10 setup_hooks_3 <= 160
 line_4: make_bolts_4 + 10 setup_bolts_4 + make_nuts_4 + 10 setup_nuts_4
   + make_hinges_4 + 10 setup_hinges_4 + make_hooks_4 + 10 setup_hooks_4 <= 160
 line_5: make_bolts_5 + 10 setup_bolts_5 + make_nuts_5 + 10 setup_nuts_5
   + make_hinges_5 + 10 setup_hinges_5 + make_hooks_5 + 10 setup_hooks_5 <= 160
 line_6: make_bolts_6 + 10 setup_bolts_6 + make_nuts_6 + 10 setup_nuts_6
   + make_hinges_6 + 10 setup_hinges_6 + make_hooks_6 + 10 setup_hooks_6 <= 160
Binary
 setup_bolts_1 setup_bolts_2 setup_bolts_3 setup_bolts_4 setup_bolts_5 setup_bolts_6
 setup_nuts_1 setup_nuts_2 setup_nuts_3 setup_nuts_4 setup_nuts_5 setup_nuts_6
 setup_hinges_1 setup_hinges_2 setup_hinges_3 setup_hinges_4 setup_hinges_5 setup_hinges_6
 setup_hooks_1 setup_hooks_2 setup_hooks_3 setup_hooks_4 setup_hooks_5 setup_hooks_6
End
