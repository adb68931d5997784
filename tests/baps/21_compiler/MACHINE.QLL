;;KINEMATICS: (1 = arm, 2 = table)
;;arm.JC_NAMES = SWING, REACH, LIFT
;;table.JC_NAMES = T1, T2
;;table.WC_NAMES = U, W
