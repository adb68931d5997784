//! `sio` with a real peer on loopback (manual 3.7).

use std::fs;
use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream, UdpSocket};
use std::time::Duration;

use super::{Application, global, local};
use crate::taktc::Output;

/// Only there to turn a hang into a failure.
const TIME_LIMIT: Duration = Duration::from_secs(60);

pub fn trials() -> Vec<libtest_mimic::Trial> {
    crate::trials![
        a_client_sends_and_receives_until_its_peer_goes,
        a_server_gives_each_variable_a_connection,
        datagrams_go_to_the_address_of_the_configuration,
        a_timeout_runs_out,
    ]
}

/// Runs the application with its socket `Line` as `siLine`, while `peer` plays the other end.
fn talk(application: Application, file: &str, setup: &str, peer: impl FnOnce() + Send) -> Output {
    let disk = tempfile::tempdir().unwrap();
    fs::create_dir(disk.path().join("Main")).unwrap();
    fs::write(disk.path().join("Main").join(file), setup).unwrap();
    let data = [
        global("sio", "siLine", &[r#"link="Socket\Line""#]),
        global("string", "s", &[""]),
        global("num", "n", &[""; 4]),
    ];
    std::thread::scope(|scope| {
        scope.spawn(peer);
        application.data(&data.concat()).run_in(disk.path(), &["--until", "60"])
    })
}

#[track_caller]
fn expect(stream: &mut TcpStream, wanted: &[u8]) {
    let mut bytes = vec![0; wanted.len()];
    stream.set_read_timeout(Some(TIME_LIMIT)).and_then(|()| stream.read_exact(&mut bytes)).unwrap();
    assert_eq!(bytes, wanted);
}

fn client_cell(listener: &TcpListener) -> String {
    format!("[sockets.Line]\nkind = \"client\"\nport = {}\nend_of_string = 10\n", listener.local_addr().unwrap().port())
}

fn a_client_sends_and_receives_until_its_peer_goes() {
    let code = r#"siLine="größe"
        s=siLine
        ? s
        n=siLine
        siLine=n+256+1
        toBinary(n,1,"4.0b",n)
        ? sioSet(siLine,n,2)
        ? sioCtrl(siLine,"port",1)
        ? sioGet(siLine,n[3])
        ? n[3]
        ? sioGet(siLine,n)
        s=siLine
        ? "not reached""#;
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let output = talk(Application::new(code), "cell.toml", &client_cell(&listener), || {
        let mut stream = listener.accept().unwrap().0;
        expect(&mut stream, "größe\n".as_bytes());
        stream.write_all("groß\n\x02".as_bytes()).unwrap();
        expect(&mut stream, &[3, 0x40, 0]);
        stream.write_all(&[200]).unwrap();
        drop(stream);
        // The program connects anew, and loses this connection in the middle of a string.
        listener.accept().unwrap().0.write_all(b"half").unwrap();
    });
    assert_eq!((output.exit, &*output.stdout), (Some(3), "groß\n2\n-4\n1\n200\n-1\n"), "{output:?}");
    assert!(output.stderr.contains("error 125"), "{output:?}");
}

/// The connection of a local variable ends with its program, and leaves that of the global alone.
fn a_server_gives_each_variable_a_connection() {
    let start = "s=siLine\ncall guest()\nsiLine=s\ns=siLine\n? clearBuffer(siLine)\n? clearBuffer(siLine)";
    let guest = "sioLink(siGuest,siLine)\nsiGuest=\"welcome\"";
    let application = Application::new(start).program("guest", &local("sio", "siGuest", 1), guest);
    let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
    let connect = || {
        let pause = Duration::from_millis(20);
        let attempt = |_| TcpStream::connect(("127.0.0.1", port)).inspect_err(|_| std::thread::sleep(pause)).ok();
        (0..TIME_LIMIT.as_millis() / pause.as_millis()).find_map(attempt).unwrap()
    };
    let output = talk(application, "cell.toml", &format!("[sockets.Line]\nport = {port}\n"), || {
        let mut first = connect();
        first.write_all(b"first\r").unwrap();
        let mut second = connect();
        expect(&mut second, b"welcome\r");
        assert_eq!(second.read(&mut [0]).unwrap(), 0);
        expect(&mut first, b"first\r");
        first.write_all(b"last\rabc").unwrap();
    });
    assert_eq!((output.exit, &*output.stdout), (Some(0), "3\n-1\n"), "{output:?}");
}

fn datagrams_go_to_the_address_of_the_configuration() {
    let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
    let setup = format!(
        r#"<sio><udpSocket><String name="name" value="Line" /><Inet name="connectIp" value="127.0.0.1" />
           <Uint name="portNumber" value="{}" /><Int name="endOfString" value="33" /></udpSocket></sio>"#,
        socket.local_addr().unwrap().port()
    );
    let output = talk(Application::new("siLine=\"ping\"\ns=siLine\n? s"), "sio.cfx", &setup, || {
        let mut bytes = [0; 16];
        socket.set_read_timeout(Some(TIME_LIMIT)).unwrap();
        let (length, sender) = socket.recv_from(&mut bytes).unwrap();
        socket.send_to(&[b"got ", &bytes[..length]].concat(), sender).unwrap();
    });
    assert_eq!((output.exit, &*output.stdout), (Some(0), "got ping\n"), "{output:?}");
}

fn a_timeout_runs_out() {
    let code = r#"siLine="hello"
        sioCtrl(siLine,"timeout",-1)
        ? sioGet(siLine,n)
        sioCtrl(siLine,"timeout",0.1)
        n=clock()
        ? sioGet(siLine,n[1])
        ? toString(".1",clock()-n)
        s=siLine"#;
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let output = talk(Application::new(code), "cell.toml", &client_cell(&listener), || {});
    assert_eq!((output.exit, &*output.stdout), (Some(3), "0\n0\n0.1\n"), "{output:?}");
    assert!(output.stderr.contains("timeout has run out"), "{output:?}");
}
