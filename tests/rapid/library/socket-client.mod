MODULE SocketClient
    ! tests/harness/rapid_sockets.rs is the other end.
    PERS num tcp_port := 0;
    PERS num udp_port := 0;
    VAR socketdev link;
    VAR rawbytes raw;
    VAR byte bytes{4};
    VAR string text;
    VAR string sender;
    VAR num count;
    VAR num port;

    PROC main()
        SocketSend link \Str:="too early";
        SocketCreate link;
        SocketListen link;
        SocketBind link, "10.0.0.1", tcp_port;
        SocketConnect link, "10.0.0.2", tcp_port;
        TPWrite "" \Bool:=SocketGetStatus(link) = SOCKET_CONNECTED;
        SocketReceive link \Str:=text \Time:=0.05;
        PackRawBytes 258, raw \Network, 1 \IntX:=UINT;
        SocketSend link \RawData:=raw;
        SocketSend link \Data:=[3, 4, 5] \NoOfBytes:=2;
        WaitUntil SocketPeek(link) = 6;
        SocketReceive link \Data:=bytes \ReadNoOfBytes:=3 \NoRecBytes:=count;
        SocketReceive link \Str:=text;
        TPWrite ValToStr(count) + ValToStr(bytes) + text;
        SocketReceive link \Str:=text;
        TPWrite "" \Bool:=SocketGetStatus(link) = SOCKET_CLOSED;

        SocketCreate link \UDP;
        SocketSendTo link, "10.0.0.2", udp_port \Str:="ping";
        SocketReceiveFrom link \Str:=text, sender, port;
        TPWrite text + " " + sender + " " \Bool:=port = udp_port;
    ERROR
        IF ERRNO = ERR_SOCK_CLOSED TPWrite "closed";
        IF ERRNO = ERR_SOCK_NOT_BOUND TPWrite "not bound";
        IF ERRNO = ERR_SOCK_ADDR_INUSE TPWrite "in use";
        IF ERRNO = ERR_SOCK_TIMEOUT TPWrite "timeout";
        TRYNEXT;
    ENDPROC
ENDMODULE
