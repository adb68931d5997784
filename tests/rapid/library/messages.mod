MODULE MessagesTest
    VAR rmqslot slot;
    VAR rmqmessage message;
    VAR rmqheader header;
    VAR pos at := [1, 2, 3];
    VAR string text := "second";
    VAR num tag;

    PROC main()
        RMQFindSlot slot, "RMQ_T_NONE";
        RMQFindSlot slot, "RMQ_" + GetTaskName();
        RMQSendMessage slot, at \UserDef:=7;
        RMQSendWait slot, text, message, text;
        RMQGetMsgData message, at;
        RMQReadWait message;
        RMQGetMsgHeader message \Header:=header \UserDef:=tag;
        at := [0, 0, 0];
        RMQGetMsgData message, at;
        TPWrite header.datatype + " " + ValToStr(tag) + " " \Pos:=at;
        RMQReadWait message \TimeOut:=1;
        FOR i FROM 1 TO 11 DO
            RMQSendMessage slot, i;
        ENDFOR
        RMQEmptyQueue;
        RMQGetMessage message;
    ERROR
        IF ERRNO = ERR_RMQ_NAME TPWrite "ERR_RMQ_NAME";
        IF ERRNO = ERR_RMQ_VALUE TPWrite "ERR_RMQ_VALUE";
        IF ERRNO = ERR_RMQ_TIMEOUT TPWrite "ERR_RMQ_TIMEOUT";
        IF ERRNO = ERR_RMQ_FULL TPWrite "ERR_RMQ_FULL";
        IF ERRNO = ERR_RMQ_NOMSG TPWrite "ERR_RMQ_NOMSG";
        TRYNEXT;
    ENDPROC
ENDMODULE
