// Two faults that a port of this crate's accept loop can have, and that its own tests do not notice.
mod added {
    use crate::{Server, ServerBuilder};
    use std::io::{Read, Write};
    use std::net::TcpStream;

    fn start(keep_alive: bool) -> Server {
        let mut methods = jsonrpc_core::IoHandler::default();
        methods.add_method("hello", |_| Ok("world".into()));
        let builder = ServerBuilder::new(methods).keep_alive(keep_alive);
        builder.start_http(&"127.0.0.1:0".parse().unwrap()).unwrap()
    }

    /// Makes one call, and leaves the connection open.
    fn call(server: &Server) -> TcpStream {
        let body = r#"{"jsonrpc":"2.0","id":1,"method":"hello"}"#;
        let head = "POST / HTTP/1.1\r\nHost: test\r\nContent-Type: application/json";
        let request = format!("{}\r\nContent-Length: {}\r\n\r\n{}", head, body.len(), body);
        let mut socket = TcpStream::connect(server.address()).unwrap();
        socket.write_all(request.as_bytes()).unwrap();
        let mut response = Vec::new();
        while !response.ends_with(b"\"world\",\"id\":1}\n") {
            let mut byte = [0];
            socket.read_exact(&mut byte).unwrap();
            response.push(byte[0]);
        }
        socket
    }

    // The corpus gives each test a deadline.
    #[test]
    fn close_returns_while_clients_are_connected() {
        let server = start(true);
        let address = *server.address();
        let _silent = TcpStream::connect(address).unwrap();
        let _idle = call(&server);
        server.close();
        assert!(TcpStream::connect(address).is_err());
    }

    #[test]
    fn without_keep_alive_the_server_closes() {
        let server = start(false);
        let mut socket = call(&server);
        // A server's own limit on idleness must not pass for this.
        socket.set_read_timeout(Some(std::time::Duration::from_secs(10))).unwrap();
        assert_eq!(socket.read(&mut [0]).unwrap(), 0);
    }
}
