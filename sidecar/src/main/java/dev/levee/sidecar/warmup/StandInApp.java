package dev.levee.sidecar.warmup;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;

/** An app that has everything but {@code /missing}. */
final class StandInApp {
  private static final byte[] FOUND = response("200 OK", "application/json", "{\"items\":[]}");
  private static final byte[] MISSING = response("404 Not Found", "text/plain", "not found\n");

  private StandInApp() {}

  static void answer(InputStream in, OutputStream out) throws IOException {
    out.write(Http1Message.read(in).startsWith("GET /missing") ? MISSING : FOUND);
  }

  private static byte[] response(String status, String type, String body) {
    return String.join(
            "\r\n",
            "HTTP/1.1 " + status,
            "Server: stand-in",
            "Date: Thu, 01 Jan 1970 00:00:00 GMT",
            "Content-Type: " + type,
            "Content-Length: " + body.length(),
            "Connection: keep-alive",
            "",
            body)
        .getBytes(ISO_8859_1);
  }
}
