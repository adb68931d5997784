PROGRAM calls
INTEGER: n, depth
REAL: x
ARRAY [1..3] INTEGER: list
TEXT: label
BEGIN
x = 4
by_value(x)
WRITE x
by_address(x)
WRITE x
mixed(2, n, 'seven')
WRITE n
fill(list)
twice(list[2])
WRITE list[1], ' ', list[2], ' ', list[3]
shadow
shadow
WRITE n
factorial(10, n)
WRITE n
leave
WRITE 'not reached'
PROGRAM_END

SUBROUTINE by_value(VALUE REAL: y)
BEGIN
y = y + 1
WRITE y
SUB_END

SUBROUTINE by_address(REAL: y)
BEGIN
y = y + 1
IF y > 0 THEN RETURN
y = 0
SUB_END

SUBROUTINE mixed(VALUE INTEGER: given INTEGER: result VALUE TEXT: word)
BEGIN
IF word = 'seven' THEN result = given + 5
SUB_END

SUBROUTINE fill(ARRAY [1..3] INTEGER: all)
BEGIN
all[1] = 1  all[2] = 2  all[3] = 3
SUB_END

SUBROUTINE twice(INTEGER: k)
BEGIN
k = 2 * k
SUB_END

SUBROUTINE shadow
INTEGER: n
BEGIN
n = n + 100
WRITE n
SUB_END

SUBROUTINE factorial(VALUE INTEGER: k INTEGER: result)
BEGIN
result = 1
IF k = 0 THEN RETURN
factorial(k - 1, result)
result = result * k
SUB_END

SUBROUTINE leave
BEGIN
HALT
SUB_END
