GANZ: n
