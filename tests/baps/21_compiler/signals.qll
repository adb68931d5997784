OUTPUT: 3 = lamp
