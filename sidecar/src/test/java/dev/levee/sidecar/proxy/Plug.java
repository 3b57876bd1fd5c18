package dev.levee.sidecar.proxy;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.BufferedInputStream;
import java.io.ByteArrayOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.net.Socket;
import java.net.SocketException;
import java.util.ArrayList;
import java.util.List;

/** One end of a real connection, which says and reads exactly what a test tells it to. */
final class Plug implements AutoCloseable {
  static final int PATIENCE_MILLIS = 30_000;

  /** A start line and its header lines. */
  record Head(String start, List<String> lines) {
    int status() {
      return Integer.parseInt(start.substring(9, 12));
    }

    List<String> values(String name) {
      return lines.stream()
          .filter(line -> line.regionMatches(true, 0, name + ":", 0, name.length() + 1))
          .map(line -> line.substring(name.length() + 1).strip())
          .toList();
    }
  }

  private final Socket socket;
  private final InputStream in;

  Plug(Socket socket) throws IOException {
    this.socket = socket;
    socket.setSoTimeout(PATIENCE_MILLIS);
    socket.setTcpNoDelay(true);
    in = new BufferedInputStream(socket.getInputStream());
  }

  Socket socket() {
    return socket;
  }

  InputStream in() {
    return in;
  }

  /** Each char is one byte. */
  Plug send(String text) throws IOException {
    socket.getOutputStream().write(text.getBytes(ISO_8859_1));
    return this;
  }

  /** Sends these lines and the empty one that ends a head. */
  Plug sendHead(String... lines) throws IOException {
    return send(String.join("\r\n", lines) + "\r\n\r\n");
  }

  Plug request(String methodAndTarget, String... lines) throws IOException {
    return send(
        methodAndTarget
            + " HTTP/1.1\r\nHost: shop.test\r\n"
            + (lines.length == 0 ? "" : String.join("\r\n", lines) + "\r\n")
            + "\r\n");
  }

  void ok(String body) throws IOException {
    send("HTTP/1.1 200 OK\r\nContent-Length: " + body.length() + "\r\n\r\n" + body);
  }

  Head head() throws IOException {
    return new Head(line(), lines());
  }

  /** Reads up to an empty line. */
  List<String> lines() throws IOException {
    List<String> lines = new ArrayList<>();
    for (String line = line(); !line.isEmpty(); line = line()) {
      lines.add(line);
    }
    return lines;
  }

  private String line() throws IOException {
    StringBuilder line = new StringBuilder();
    for (int next = in.read(); next != '\n'; next = in.read()) {
      if (next < 0) {
        throw new EOFException("closed after '" + line + "'");
      }
      line.append((char) next);
    }
    assertThat(line).endsWith("\r");
    return line.substring(0, line.length() - 1);
  }

  String read(int count) throws IOException {
    return new String(in.readNBytes(count), ISO_8859_1);
  }

  /** The next chunk, which is empty if it is the last. Trailers are left to be read. */
  String chunk() throws IOException {
    String chunk = read(Integer.parseInt(line(), 16));
    if (!chunk.isEmpty()) {
      assertThat(line()).isEmpty();
    }
    return chunk;
  }

  String chunks() throws IOException {
    StringBuilder body = new StringBuilder();
    for (String chunk = chunk(); !chunk.isEmpty(); chunk = chunk()) {
      body.append(chunk);
    }
    return body.toString();
  }

  String body(Head head) throws IOException {
    if (head.values("transfer-encoding").isEmpty()) {
      return read(Integer.parseInt(head.values("content-length").get(0)));
    }
    String body = chunks();
    assertThat(lines()).isEmpty();
    return body;
  }

  /** Reads a whole response, and gives its status and body. */
  String response() throws IOException {
    Head head = head();
    return head.status() + " " + body(head);
  }

  /** Everything until the other end closes or resets. */
  String rest() throws IOException {
    ByteArrayOutputStream rest = new ByteArrayOutputStream();
    try {
      in.transferTo(rest);
    } catch (SocketException reset) {
      // As good an end as any.
    }
    return rest.toString(ISO_8859_1);
  }

  @Override
  public void close() throws IOException {
    socket.close();
  }
}
