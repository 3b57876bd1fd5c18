package dev.levee.core.http;

import java.nio.ByteBuffer;

/** Watches a response's body go by, without changing it or holding it back. */
public interface BodyTap {
  /**
   * The next bytes as the app sent them, perhaps compressed. They are valid only during this call.
   */
  void data(ByteBuffer piece);

  /** The body is complete. Not called if it breaks off, or the client leaves first. */
  void end();
}
