package dev.levee.sidecar.proxy;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.DataInputStream;
import java.io.IOException;
import java.nio.ByteBuffer;

/** One end of an HTTP/2 connection, played frame by frame. */
record Frames(Plug plug) {
  static final int DATA = 0;
  static final int HEADERS = 1;
  static final int RST_STREAM = 3;
  static final int SETTINGS = 4;
  static final int PING = 6;
  static final int GOAWAY = 7;
  static final int WINDOW_UPDATE = 8;
  static final int END_STREAM = 1;
  static final int END_HEADERS = 4;
  private static final String PREFACE = "PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n";

  record Frame(int type, int flags, int stream, String payload) {
    int intAt(int offset) {
      return ByteBuffer.wrap(payload.getBytes(ISO_8859_1)).getInt(offset);
    }
  }

  static Frames asClient(Plug plug) throws IOException {
    return new Frames(plug.send(PREFACE)).send(SETTINGS, 0, 0, "").send(SETTINGS, 1, 0, "");
  }

  static Frames asServer(Plug plug) throws IOException {
    plug.read(PREFACE.length());
    return new Frames(plug).send(SETTINGS, 0, 0, "");
  }

  static String frame(int type, int flags, int stream, String payload) {
    return ints(payload.length() << 8 | type) + (char) flags + ints(stream) + payload;
  }

  static String ints(int... values) {
    ByteBuffer bytes = ByteBuffer.allocate(4 * values.length);
    bytes.asIntBuffer().put(values);
    return new String(bytes.array(), ISO_8859_1);
  }

  /** An HPACK block of names and values, each shorter than 127 bytes. */
  static String fields(String... namesAndValues) {
    StringBuilder block = new StringBuilder();
    for (int i = 0; i < namesAndValues.length; i++) {
      block.append(i % 2 == 0 ? "\0" : "");
      block.append((char) namesAndValues[i].length()).append(namesAndValues[i]);
    }
    return block.toString();
  }

  /** A whole GET, with any further names and values. */
  static String get(int stream, String path, String... more) {
    String head = fields(":method", "GET", ":scheme", "http", ":path", path, ":authority", "a");
    return frame(HEADERS, END_HEADERS | END_STREAM, stream, head + fields(more));
  }

  Frames send(int type, int flags, int stream, String payload) throws IOException {
    plug.send(frame(type, flags, stream, payload));
    return this;
  }

  void ok(int stream) throws IOException {
    send(
        HEADERS, END_HEADERS | END_STREAM, stream, fields(":status", "200", "content-length", "0"));
  }

  Frame next() throws IOException {
    DataInputStream in = new DataInputStream(plug.in());
    int lengthAndType = in.readInt();
    return new Frame(
        lengthAndType & 0xff, in.readUnsignedByte(), in.readInt(), plug.read(lengthAndType >>> 8));
  }

  /** Skips to the next frame of a type. */
  Frame next(int type) throws IOException {
    Frame frame = next();
    while (frame.type() != type) {
      frame = next();
    }
    return frame;
  }

  /** The data up to the end of a stream. */
  String body() throws IOException {
    StringBuilder body = new StringBuilder();
    Frame frame;
    do {
      frame = next(DATA);
      body.append(frame.payload());
    } while ((frame.flags() & END_STREAM) == 0);
    return body.toString();
  }
}
