package dev.levee.cli.replay;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.levee.core.yaml.Encodings;
import java.io.BufferedInputStream;
import java.io.Closeable;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.Reader;
import java.nio.charset.Charset;
import java.util.HexFormat;
import java.util.Map;
import java.util.zip.GZIPInputStream;
import org.jspecify.annotations.Nullable;

/**
 * The lines of a stream, gzipped or not, in any encoding and with any line ends. Each char stands
 * for one byte, so binary in a request survives.
 */
final class Lines implements Closeable {
  /** The rest of a longer line is dropped. */
  private static final int MAX_LINE = 1 << 18;

  private static final int BUFFER = 1 << 16;
  private static final String UTF8_MARK = "\u00ef\u00bb\u00bf";
  private static final Map<String, String> OTHER_ARCHIVES =
      Map.of("425a68", "bzcat", "fd377a58", "xzcat", "28b52ffd", "zstdcat", "504b0304", "unzip -p");

  private final Reader reader;
  private final boolean wide;
  private final char[] buffer = new char[BUFFER];
  private final StringBuilder start = new StringBuilder();
  private int at;
  private int end;
  private boolean afterReturn;

  Lines(InputStream raw) throws IOException {
    InputStream in = new BufferedInputStream(raw, BUFFER);
    String magic = HexFormat.of().formatHex(peek(in));
    for (Map.Entry<String, String> archive : OTHER_ARCHIVES.entrySet()) {
      if (magic.startsWith(archive.getKey())) {
        throw new IOException(
            "only gzip is unpacked; use '" + archive.getValue() + " FILE | levee replay -'");
      }
    }
    if (magic.startsWith("1f8b")) {
      in = new BufferedInputStream(new GZIPInputStream(neverDrained(in), BUFFER), BUFFER);
    }
    Charset charset = Encodings.detect(peek(in));
    wide = !charset.equals(UTF_8);
    reader = new InputStreamReader(in, wide ? charset : ISO_8859_1);
  }

  private static byte[] peek(InputStream in) throws IOException {
    in.mark(4);
    byte[] head = in.readNBytes(4);
    in.reset();
    return head;
  }

  /**
   * GZIPInputStream looks for a further member only if bytes are ready, as on a pipe they may not
   * be.
   */
  private static InputStream neverDrained(InputStream in) {
    return new FilterInputStream(in) {
      @Override
      public int available() {
        return 1;
      }
    };
  }

  /** The next line, without a byte-order mark or blanks and zero bytes at its ends; or null. */
  @Nullable String next() throws IOException {
    start.setLength(0);
    while (at < end || fill()) {
      if (afterReturn && buffer[at] == '\n') {
        at++;
      }
      afterReturn = false;
      int from = at;
      while (at < end && buffer[at] != '\n' && buffer[at] != '\r') {
        at++;
      }
      // Rotation by truncating leaves a long run of zero bytes before the first line.
      while (start.length() == 0 && from < at && buffer[from] == 0) {
        from++;
      }
      int length = Math.min(at - from, MAX_LINE - start.length());
      if (at < end) {
        afterReturn = buffer[at++] == '\r';
        return tidy(
            start.length() == 0
                ? new String(buffer, from, length)
                : start.append(buffer, from, length).toString());
      }
      start.append(buffer, from, length);
    }
    return start.length() == 0 ? null : tidy(start.toString());
  }

  private boolean fill() throws IOException {
    at = 0;
    end = 0;
    end = Math.max(0, reader.read(buffer));
    return end > 0;
  }

  private String tidy(String line) {
    String bytes = wide ? new String(line.getBytes(UTF_8), ISO_8859_1) : line;
    while (bytes.startsWith(UTF8_MARK)) {
      bytes = bytes.substring(UTF8_MARK.length());
    }
    return bytes.trim();
  }

  @Override
  public void close() throws IOException {
    reader.close();
  }
}
