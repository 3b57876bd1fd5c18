package dev.levee.core.http;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.zip.DataFormatException;
import org.jspecify.annotations.Nullable;

/**
 * Objects when the rest of a long body changes what its start said. Most apps take the last of two
 * values, so without this a client could show the rules one account and give the app another.
 */
final class LateFieldWatcher implements BodyWatcher {
  /** Text inflates to about five times its size. Far more than that only wastes our time. */
  private static final int MAX_INFLATION = 100;

  private final List<FieldScanner> scanners = new ArrayList<>();
  private final long judgedBytes;
  private final @Nullable Decompressor decompressor;
  private long receivedBytes;
  private long scannedBytes;
  private boolean objects;

  /**
   * @param judgedBytes how much of the body, once inflated, the verdict rests on
   */
  LateFieldWatcher(long judgedBytes, @Nullable Decompressor decompressor) {
    this.judgedBytes = judgedBytes;
    this.decompressor = decompressor;
  }

  void add(FieldScanner scanner) {
    scanners.add(scanner);
  }

  /** A scanner has found something that matters. It is news unless the verdict saw it. */
  void found() {
    objects |= scannedBytes > judgedBytes;
  }

  @Override
  public boolean accepts(ByteBuffer piece, boolean last) {
    receivedBytes += piece.remaining();
    if (decompressor == null) {
      scan(piece);
    } else {
      try {
        long maxBytes = judgedBytes + MAX_INFLATION * receivedBytes;
        boolean withinCap = decompressor.inflate(piece, maxBytes, this::scan);
        objects |= !withinCap;
      } catch (DataFormatException e) {
        objects = true;
      }
    }
    if (last) {
      scannedBytes++;
      scanners.forEach(FieldScanner::end);
    }
    return !objects && scanners.stream().noneMatch(FieldScanner::isConfused);
  }

  private void scan(ByteBuffer piece) {
    long start = scannedBytes;
    for (FieldScanner scanner : scanners) {
      scannedBytes = start;
      for (int at = piece.position(); at < piece.limit(); at++) {
        scannedBytes++;
        scanner.take(piece.get(at) & 0xff);
      }
    }
  }

  @Override
  public void close() {
    if (decompressor != null) {
      decompressor.close();
    }
  }
}
