package dev.levee.sidecar.warmup;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.levee.sidecar.warmup.SampleRequests.Sample;
import java.io.IOException;
import java.net.Socket;

/** Speaks as much HTTP/1.1 as the samples need. */
record Http1Client(Socket socket) implements ClientConnection {
  @Override
  public void send(Sample request) throws IOException {
    StringBuilder text = new StringBuilder(512);
    text.append(request.method()).append(' ').append(request.target());
    text.append(" HTTP/1.1\r\nHost: warm-up.invalid\r\n");
    for (int i = 0; i < request.headers().size(); i++) {
      text.append(request.headers().get(i)).append(i % 2 == 0 ? ": " : "\r\n");
    }
    text.append("\r\n").append(request.body());
    socket.getOutputStream().write(text.toString().getBytes(ISO_8859_1));
  }

  @Override
  public void receive() throws IOException {
    Http1Message.read(socket.getInputStream());
  }

  @Override
  public void close() throws IOException {
    socket.close();
  }
}
