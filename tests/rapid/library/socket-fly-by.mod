! A client asks for the position while the arm is still on its way to a fly-by point.
MODULE FlyBy
    PERS num port := 0;
    VAR socketdev server;
    VAR socketdev client;
    PROC main()
        VAR string request;
        VAR jointtarget here;
        SocketCreate server;
        SocketBind server, "127.0.0.1", port;
        SocketListen server;
        TPWrite "listening";
        SocketAccept server, client;
        MoveAbsJ [[40, 0, 0, 0, 30, 0], [9E9, 9E9, 9E9, 9E9, 9E9, 9E9]], v500, z10, tool0;
        SocketReceive client \Str:=request;
        here := CJointT();
        SocketSend client \Str:=NumToStr(here.robax.rax_1, 1);
    ENDPROC
ENDMODULE
