package dev.levee.sidecar.proxy;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.InputStream;
import java.util.Arrays;
import java.util.Random;
import java.util.concurrent.atomic.AtomicLong;

/** Writes a long, known body from a thread of its own, as fast as the other end takes it. */
final class Flood {
  /** Far more than the kernel's buffers on two loopback connections hold. */
  static final int BYTES = 64 << 20;

  /** Of a prime length, so that a lost or doubled buffer shifts all that follows. */
  private static final byte[] PATTERN = new byte[65_521];

  static {
    new Random(1).nextBytes(PATTERN);
  }

  private final AtomicLong sent = new AtomicLong();

  Flood(Plug plug) {
    Thread writer =
        new Thread(
            () -> {
              try {
                while (sent.get() < BYTES) {
                  int count = (int) Math.min(PATTERN.length, BYTES - sent.get());
                  plug.socket().getOutputStream().write(PATTERN, 0, count);
                  sent.addAndGet(count);
                }
              } catch (IOException cutOff) {
                // The reader notices what is missing.
              }
            });
    writer.setDaemon(true);
    writer.start();
  }

  long sent() {
    return sent.get();
  }

  /** A proxy that buffered would take it all. */
  void assertHeldBack() throws InterruptedException {
    long before;
    do {
      before = sent.get();
      Thread.sleep(100);
    } while (sent.get() != before || before == 0);
    assertThat(before).isLessThan(BYTES);
  }

  static void assertArrives(InputStream in) throws IOException {
    byte[] piece = new byte[PATTERN.length];
    for (int read = 0; read < BYTES; read += piece.length) {
      int count = Math.min(piece.length, BYTES - read);
      assertThat(in.readNBytes(piece, 0, count)).isEqualTo(count);
      assertThat(Arrays.mismatch(piece, 0, count, PATTERN, 0, count)).isEqualTo(-1);
    }
  }
}
