//! RAPID programs with a real peer on loopback.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream, UdpSocket};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use libtest_mimic::Trial;

use crate::taktc::{execute, taktc, tests_executables};
use crate::{root, trials};

/// Only there to turn a hang into a failure.
const TIME_LIMIT: Option<Duration> = Some(Duration::from_secs(60));

pub fn trials() -> Vec<Trial> {
    trials![the_motion_server_moves_and_reports, a_position_is_reported_after_a_fly_by_move, a_client_talks_tcp_and_udp]
}

/// Ends with the test, however that ends.
struct Server(Child);

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

fn the_motion_server_moves_and_reports() {
    let example = root().join("examples/motion-server");
    talk_to_motion_server(taktc().arg("run").arg(&example));
    if tests_executables() {
        let scratch = tempfile::tempdir().unwrap();
        let executable = scratch.path().join("server.exe");
        let built = execute(taktc().arg("build").arg(&example).arg("-o").arg(&executable), "");
        assert_eq!(built.exit, Some(0), "{}", built.stderr);
        talk_to_motion_server(&mut Command::new(executable));
    }
}

fn talk_to_motion_server(command: &mut Command) {
    let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
    command.args(["--until", "120", "--set", &format!("port={port}")]).stdout(Stdio::piped()).stderr(Stdio::null());
    let mut server = Server(command.spawn().unwrap());
    let mut pendant = BufReader::new(server.0.stdout.take().unwrap()).lines().map(Result::unwrap);
    assert_eq!(pendant.next().as_deref(), Some("listening"));

    let session = |requests: &str, answers: &[&str]| {
        let mut stream = TcpStream::connect(("127.0.0.1", port)).unwrap();
        stream.set_read_timeout(TIME_LIMIT).and_then(|()| stream.write_all(requests.as_bytes())).unwrap();
        let lines: Vec<String> = BufReader::new(stream).lines().take(answers.len()).map(Result::unwrap).collect();
        assert_eq!(lines, answers);
    };
    session(
        "MOVE [350,-100,300]\nMOVE [2000,0,0]\nMOVE there\nDANCE\n",
        &["AT [350.0,-100.0,300.0]", "ERROR out of reach", "ERROR not a position", "ERROR unknown request"],
    );
    assert_eq!(pendant.next().as_deref(), Some("the client has gone"));
    session("WHERE\r\nQUIT\n", &["AT [350.0,-100.0,300.0]"]);
    assert!(server.0.wait().unwrap().success());
}

fn a_position_is_reported_after_a_fly_by_move() {
    let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
    let mut command = taktc();
    command.arg("run").arg(root().join("tests/rapid/library/socket-fly-by.mod"));
    command.args(["--set", &format!("port={port}")]).stdout(Stdio::piped()).stderr(Stdio::null());
    let mut server = Server(command.spawn().unwrap());
    let mut pendant = BufReader::new(server.0.stdout.take().unwrap()).lines().map(Result::unwrap);
    assert_eq!(pendant.next().as_deref(), Some("listening"));
    let (mut stream, mut answer) = (TcpStream::connect(("127.0.0.1", port)).unwrap(), String::new());
    stream.set_read_timeout(TIME_LIMIT).and_then(|()| stream.write_all(b"?")).unwrap();
    stream.read_to_string(&mut answer).unwrap();
    assert_eq!(answer, "40.0");
}

fn a_client_talks_tcp_and_udp() {
    let (listener, datagrams) = (TcpListener::bind("127.0.0.1:0").unwrap(), UdpSocket::bind("127.0.0.1:0").unwrap());
    let mut command = taktc();
    command.arg("run").arg(root().join("tests/rapid/library/socket-client.mod"));
    command.args(["--set", &format!("tcp_port={}", listener.local_addr().unwrap().port())]);
    command.args(["--set", &format!("udp_port={}", datagrams.local_addr().unwrap().port())]);
    let peer = std::thread::spawn(move || {
        let (mut stream, mut bytes) = (listener.accept().unwrap().0, [0; 4]);
        stream.read_exact(&mut bytes).unwrap();
        stream.write_all(&[bytes[3], bytes[1], bytes[0], b'b', b'y', b'e']).unwrap();
        drop(stream);
        let (_, sender) = datagrams.recv_from(&mut bytes).unwrap();
        datagrams.send_to(&bytes.to_ascii_uppercase(), sender).unwrap();
    });
    let output = execute(&mut command, "");
    let expected = "closed\nnot bound\nin use\nTRUE\ntimeout\n3[4,2,1,0]bye\nclosed\nTRUE\nPING 127.0.0.1 TRUE\n";
    assert_eq!((output.stdout.as_str(), output.exit), (expected, Some(0)), "{}", output.stderr);
    peer.join().unwrap();
}
