package dev.levee.core.http;

import java.nio.ByteBuffer;

/** Checks a body that was too long to hold, piece by piece, before the app gets each piece. */
public interface BodyWatcher {
  /**
   * Takes every piece in order, starting with the body's first byte.
   *
   * @return false if the verdict no longer holds. The app must then not get this piece or any more
   */
  boolean accepts(ByteBuffer piece, boolean last);

  /** Frees what the watcher holds. Call it when the request is over. */
  void close();
}
