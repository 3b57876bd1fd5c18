package dev.levee.core.login;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.levee.core.http.BodyTap;
import dev.levee.core.http.Response;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.Locale;
import java.util.function.Consumer;
import java.util.zip.GZIPInputStream;
import java.util.zip.InflaterInputStream;
import org.jspecify.annotations.Nullable;

/** Collects the start of a response's body, and hands it over as text exactly once. */
public final class BodyStart implements BodyTap {
  static final int MAX_BYTES = 32 * 1024;

  private final String encoding;
  private final ByteArrayOutputStream held = new ByteArrayOutputStream();
  private @Nullable Consumer<String> done;

  /** {@code done} gets an empty text if the body is in an encoding that Java cannot read. */
  public BodyStart(Response response, Consumer<String> done) {
    this.encoding =
        requireNonNullElse(response.header("content-encoding"), "identity")
            .toLowerCase(Locale.ROOT);
    this.done = done;
  }

  @Override
  public void data(ByteBuffer piece) {
    if (done == null) {
      return;
    }
    byte[] bytes = new byte[Math.min(piece.remaining(), MAX_BYTES - held.size())];
    piece.duplicate().get(bytes);
    held.writeBytes(bytes);
    if (held.size() == MAX_BYTES) {
      end();
    }
  }

  /** Also call this when the exchange is over, so that hanging up does not hide an attempt. */
  @Override
  public void end() {
    Consumer<String> taker = done;
    done = null;
    if (taker != null) {
      taker.accept(encoding.equals("identity") ? held.toString(UTF_8) : inflated());
    }
  }

  private String inflated() {
    byte[] text = new byte[MAX_BYTES];
    int length = 0;
    InputStream packed = new ByteArrayInputStream(held.toByteArray());
    try (InputStream in =
        encoding.endsWith("gzip") ? new GZIPInputStream(packed) : new InflaterInputStream(packed)) {
      for (int read = 0; read >= 0 && length < text.length; ) {
        length += read;
        read = in.read(text, length, text.length - length);
      }
    } catch (IOException cutShort) {
      // Only the start was kept, so the stream usually ends early. What came before is good.
      return new String(text, 0, length, UTF_8);
    }
    return new String(text, 0, length, UTF_8);
  }
}
