package dev.levee.core.http;

import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** Watches a response's body go by, without changing it or holding it back. */
public interface BodyTap {
  /**
   * The next bytes as the app sent them, perhaps compressed. They are valid only during this call,
   * and their position must not move.
   */
  void data(ByteBuffer piece);

  /** The body is complete. Not called if it breaks off, or the client leaves first. */
  void end();

  /** A tap that feeds both, of which either may be missing. */
  static @Nullable BodyTap both(@Nullable BodyTap first, @Nullable BodyTap second) {
    if (first == null || second == null) {
      return first == null ? second : first;
    }
    return new BodyTap() {
      @Override
      public void data(ByteBuffer piece) {
        first.data(piece);
        second.data(piece);
      }

      @Override
      public void end() {
        first.end();
        second.end();
      }
    };
  }
}
