package dev.levee.core.login;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.levee.core.http.BodyTap;
import dev.levee.core.http.Decompressor;
import dev.levee.core.http.Response;
import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.util.Locale;
import java.util.function.Consumer;
import java.util.zip.DataFormatException;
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
    ByteArrayOutputStream text = new ByteArrayOutputStream();
    try (Decompressor decompressor = new Decompressor(encoding.endsWith("gzip"))) {
      decompressor.inflate(
          ByteBuffer.wrap(held.toByteArray()),
          MAX_BYTES,
          piece -> text.write(piece.array(), piece.arrayOffset(), piece.limit()));
      return text.toString(UTF_8);
    } catch (DataFormatException corrupt) {
      return "";
    }
  }
}
