;;CONTROL = IQ140
;;INCLUDE machine
PROGRAM setup
;;INCLUDE Signals
table.POINT: park
BEGIN
;;TESTINFO -
;;table.INT = LINEAR
V = 100  A = 1000
park = (100, 0)
;;KINEMATICS = table
MOVE park
lamp = 1
WRITE POS.U
;;TESTINFO +
;;KINEMATICS = arm
MOVE @(1, 2, 3)
WRITE @POS.LIFT, table.@POS.T2
PROGRAM_END
