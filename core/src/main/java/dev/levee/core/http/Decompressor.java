package dev.levee.core.http;

import java.nio.ByteBuffer;
import java.util.function.Consumer;
import java.util.zip.DataFormatException;
import java.util.zip.Inflater;
import org.jspecify.annotations.Nullable;

/**
 * Inflates gzip or deflate that arrives in pieces. {@code GZIPInputStream} cannot be used, since it
 * waits for its input.
 */
public final class Decompressor implements AutoCloseable {
  private static final int FIXED_HEADER_BYTES = 10;
  private static final int TRAILER_BYTES = 8;

  /** The flags of RFC 1952, each for an optional part of the header. */
  private static final int CHECKSUM = 2;

  private static final int EXTRA = 4;
  private static final int NAME = 8;
  private static final int COMMENT = 16;

  private final boolean gzip;
  private final byte[] buffer = new byte[8192];
  private @Nullable Inflater inflater;
  private int flags;
  private int position;
  private int extraBytes;
  private long trailingBytes;
  private long inflatedBytes;

  public Decompressor(boolean gzip) {
    this.gzip = gzip;
  }

  /**
   * Gives {@code out} what the piece inflates to, and stops once the total is past {@code
   * maxBytes}.
   *
   * @return whether the total is within {@code maxBytes}
   * @throws DataFormatException if the data is corrupt, or more follows its end
   */
  public boolean inflate(ByteBuffer piece, long maxBytes, Consumer<ByteBuffer> out)
      throws DataFormatException {
    while (inflater == null && piece.hasRemaining()) {
      if (gzip) {
        takeHeader(piece.get() & 0xff);
      } else {
        // "deflate" should have a zlib header, but some clients leave it out.
        inflater = new Inflater((piece.get(piece.position()) & 0x0f) != 8);
      }
    }
    if (inflater == null) {
      return true;
    }
    inflater.setInput(piece);
    for (int length = -1; length != 0 && !inflater.finished(); ) {
      length = inflater.inflate(buffer);
      out.accept(ByteBuffer.wrap(buffer, 0, length));
      inflatedBytes += length;
      if (inflatedBytes > maxBytes) {
        return false;
      }
    }
    trailingBytes += piece.remaining();
    if (trailingBytes > (gzip ? TRAILER_BYTES : 0)) {
      throw new DataFormatException("data follows the end of the stream");
    }
    return true;
  }

  boolean finished() {
    return inflater != null && inflater.finished();
  }

  private void takeHeader(int next) throws DataFormatException {
    int at = position++;
    if (at < FIXED_HEADER_BYTES) {
      if (at < 3 && next != "\u001f\u008b\b".charAt(at)) {
        throw new DataFormatException("not gzip");
      }
      flags = at == 3 ? next & (CHECKSUM | EXTRA | NAME | COMMENT) : flags;
    } else if ((flags & EXTRA) != 0) {
      int index = at - FIXED_HEADER_BYTES;
      extraBytes += index < 2 ? next << (8 * index) : 0;
      endPartIf(index > 0 && index == extraBytes + 1, EXTRA);
    } else if ((flags & (NAME | COMMENT)) != 0) {
      endPartIf(next == 0, (flags & NAME) != 0 ? NAME : COMMENT);
    } else {
      endPartIf(at > FIXED_HEADER_BYTES, CHECKSUM);
    }
    if (position >= FIXED_HEADER_BYTES && flags == 0) {
      inflater = new Inflater(true);
    }
  }

  private void endPartIf(boolean ended, int flag) {
    if (ended) {
      flags &= ~flag;
      position = FIXED_HEADER_BYTES;
    }
  }

  @Override
  public void close() {
    if (inflater != null) {
      inflater.end();
    }
  }
}
