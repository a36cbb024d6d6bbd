"""The edge: sockets, WebSocket frames and the web server. Nothing below knows how a client is connected."""
