MODULE MotionServer
    ! Lets a PC move the robot over TCP. Each request and each answer is one line:
    !
    !   MOVE [x,y,z]   moves the tool there in a straight line
    !   WHERE          only asks
    !   QUIT           ends the program
    !
    ! The answer is "AT [x,y,z]" with the tool's position, or "ERROR" and a reason.

    PERS num port := 5000;
    CONST string address := "192.168.125.1";
    CONST string line_end := "\0A";
    CONST jointtarget home := [[0, 0, 0, 0, 90, 0], [9E9, 9E9, 9E9, 9E9, 9E9, 9E9]];

    VAR socketdev server;
    VAR socketdev client;

    PROC main()
        MoveAbsJ home, v1000, fine, tool0;
        ConfL \Off;
        SocketCreate server;
        SocketBind server, address, port;
        SocketListen server;
        TPWrite "listening";
        WHILE TRUE DO
            SocketAccept server, client \Time:=WAIT_MAX;
            Serve;
            SocketClose client;
        ENDWHILE
    ENDPROC

    ! Returns when the client has gone.
    PROC Serve()
        WHILE TRUE DO
            SocketSend client \Str:=Answer(NextLine()) + line_end;
        ENDWHILE
    ERROR
        IF ERRNO = ERR_SOCK_CLOSED OR ERRNO = ERR_STRTOOLNG THEN
            TPWrite "the client has gone";
            RETURN;
        ENDIF
    ENDPROC

    ! TCP keeps no borders between messages, so a line is put together from single characters.
    FUNC string NextLine()
        VAR string line;
        VAR string character;
        WHILE TRUE DO
            SocketReceive client \Str:=character \ReadNoOfBytes:=1 \Time:=WAIT_MAX;
            IF character = line_end RETURN line;
            IF character <> "\0D" line := line + character;
        ENDWHILE
    ERROR
        RAISE;
    ENDFUNC

    FUNC string Answer(string request)
        VAR robtarget target;
        VAR jointtarget joints;
        IF request = "QUIT" EXIT;
        target := CRobT(\Tool:=tool0 \WObj:=wobj0);
        IF request <> "" AND StrMatch(request, 1, "MOVE ") = 1 THEN
            IF NOT StrToVal(StrPart(request, 6, StrLen(request) - 5), target.trans) RETURN "ERROR not a position";
            ! This raises an error that can be handled, which the move itself would not.
            joints := CalcJointT(target, tool0);
            MoveL target, v500, fine, tool0;
            target := CRobT(\Tool:=tool0 \WObj:=wobj0);
        ELSEIF request <> "WHERE" THEN
            RETURN "ERROR unknown request";
        ENDIF
        RETURN "AT [" + NumToStr(target.trans.x, 1) + "," + NumToStr(target.trans.y, 1) + ","
            + NumToStr(target.trans.z, 1) + "]";
    ERROR
        IF ERRNO = ERR_OUTSIDE_REACH OR ERRNO = ERR_ROBLIMIT RETURN "ERROR out of reach";
    ENDFUNC
ENDMODULE
