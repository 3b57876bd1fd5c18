package dev.levee.core.login;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.core.http.Response;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;

class BodyStartTest {
  private final List<String> texts = new ArrayList<>();

  @Test
  void readsTheStartOfAGzippedBodyThatArrivesInPiecesAndIsCutShort() throws IOException {
    ByteArrayOutputStream packed = new ByteArrayOutputStream();
    try (GZIPOutputStream out = new GZIPOutputStream(packed)) {
      out.write(("Wrong password" + " and more".repeat(500)).getBytes(UTF_8));
    }
    BodyStart start =
        new BodyStart(Response.of(200, Map.of("content-encoding", "gzip")), texts::add);
    for (int at = 0; at < packed.size() - 9; at++) {
      start.data(ByteBuffer.wrap(packed.toByteArray(), at, 1));
    }
    start.end();
    start.end();
    assertThat(texts).singleElement().asString().startsWith("Wrong password");
  }

  @Test
  void stopsAtItsCapAndLeavesThePiecesUnread() {
    BodyStart start = new BodyStart(Response.of(200), texts::add);
    ByteBuffer piece = ByteBuffer.allocate(BodyStart.MAX_BYTES + 1);
    start.data(piece);
    start.data(piece);
    assertThat(texts).singleElement().asString().hasSize(BodyStart.MAX_BYTES);
    assertThat(piece.position()).isZero();
  }
}
