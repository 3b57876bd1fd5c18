package dev.levee.cli.fuzz;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.core.http.Body;
import dev.levee.core.http.BodyWatcher;
import dev.levee.core.http.Request;
import dev.levee.core.net.Address;
import java.nio.ByteBuffer;
import java.util.List;

/** Compares what is found in the start of a body, and watched for after it, with the whole. */
record LongBody(String type, String coding) implements Request {
  /** Takes a content type, a coding and a body, one a line. */
  static void check(byte[] input) {
    String[] lines = new String(input, ISO_8859_1).split("\n", 3);
    if (lines.length < 3) {
      return;
    }
    LongBody request = new LongBody(lines[0], lines[1]);
    byte[] bytes = lines[2].getBytes(ISO_8859_1);
    Body whole = Body.of(request, bytes, 1 << 20);
    Body.Found all = whole.find("a.user");
    for (int held = 1; held < bytes.length; held += 1 + held / 3) {
      Body start = Body.of(request, bytes, held);
      Body.Found found = start.find("a.user");
      int calls = start.calls();
      if (passes(start.watcher(), bytes) && found.fault() == null && all.fault() == null) {
        assertThat(all.values()).as("with %d bytes held", held).isSubsetOf(found.values());
        assertThat(whole.calls()).as("with %d bytes held", held).isEqualTo(calls);
      }
    }
  }

  private static boolean passes(BodyWatcher watcher, byte[] bytes) {
    boolean accepted = true;
    for (int at = 0; watcher != null && accepted && at < bytes.length; at += 7) {
      int length = Math.min(7, bytes.length - at);
      accepted = watcher.accepts(ByteBuffer.wrap(bytes, at, length), at + length == bytes.length);
    }
    if (watcher != null) {
      watcher.close();
    }
    return accepted;
  }

  @Override
  public String method() {
    return "POST";
  }

  @Override
  public String target() {
    return "/";
  }

  @Override
  public Address peer() {
    return Address.LOOPBACK;
  }

  @Override
  public String header(String name) {
    return headers(name).stream().findFirst().orElse(null);
  }

  @Override
  public List<String> headers(String name) {
    return switch (name) {
      case "content-type" -> List.of(type);
      case "content-encoding" -> List.of(coding);
      default -> List.of();
    };
  }
}
