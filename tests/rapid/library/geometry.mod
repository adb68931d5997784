MODULE GeometryTest
    VAR pose turned;
    VAR pos corners{4} := [[50, 0, 5], [10, 40, 5], [-30, 0, 5], [10, -40, 5]];
    VAR robtarget old{4};
    VAR robtarget new{4};
    VAR pos centre;
    VAR num radius;
    VAR num worst;
    VAR num mean;

    PROC main()
        turned := [[100, 0, 0], OrientZYX(90, 0, 0)];
        TPWrite ValToStr(turned);
        TPWrite "" \Pos:=PoseVect(turned, [10, 0, 5]);
        TPWrite ValToStr(PoseMult(turned, turned));
        TPWrite ValToStr(PoseInv(turned));
        ShowAngles OrientZYX(-120, 30, 45);
        ShowAngles OrientZYX(20, 90, 0);
        TPWrite "" \Orient:=NOrient([0, 0, 1.05, 0]);
        TPWrite "" \Orient:=NOrient([0, 0, 0, 0]);
        TPWrite ValToStr(Distance([1, 2, 3], [4, 6, 3])) + " " + ValToStr(DotProd([1, 2, 3], [4, 5, 6]));
        TPWrite "" \Pos:=CrossProd([1, 0, 0], [0, 1, 0]);
        TPWrite ValToStr(DefFrame(At([0, 0, 9]), At([0, 50, 9]), At([-70, 20, 9]) \Origin:=3));
        TPWrite ValToStr(DefFrame(At([0, 0, 0]), At([50, 0, 0]), At([90, 0, 0])));
        FOR i FROM 1 TO 4 DO
            old{i} := At(corners{i});
            new{i} := At(PoseVect(turned, corners{i}));
        ENDFOR
        TPWrite ValToStr(DefDFrame(old{1}, old{2}, old{3}, new{1}, new{2}, new{3}));
        TPWrite ValToStr(DefAccFrame(new, old, 4, worst, mean)) + NumToStr(worst, 3);
        TPWrite ValToStr(CalcRotAxFrameZ(old, 4, At([0, 0, -50]), worst, mean));
        FitSphere corners, centre, radius;
        corners{4} := [10, 0, 45];
        FitSphere corners, centre, radius;
        TPWrite ValToStr(centre) + " " + ValToStr(radius);
    ERROR
        IF ERRNO = ERR_ILLQUAT TPWrite "ERR_ILLQUAT";
        IF ERRNO = ERR_FRAME TPWrite "ERR_FRAME";
        IF ERRNO = ERR_FIT_POINTS_IN_LINE TPWrite "ERR_FIT_POINTS_IN_LINE";
        TRYNEXT;
    ENDPROC

    FUNC robtarget At(pos point)
        RETURN [point, [1, 0, 0, 0], [0, 0, 0, 0], [9E9, 9E9, 9E9, 9E9, 9E9, 9E9]];
    ENDFUNC

    PROC ShowAngles(orient rot)
        TPWrite NumToStr(EulerZYX(\Z, rot), 2) + " " + NumToStr(EulerZYX(\Y, rot), 2) + " " + NumToStr(EulerZYX(\X, rot), 2);
    ENDPROC
ENDMODULE
