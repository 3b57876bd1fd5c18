package dev.levee.sidecar.warmup;

import dev.levee.sidecar.warmup.SampleRequests.Sample;
import java.io.Closeable;
import java.io.IOException;

/** A client's connection to the warm-up's proxy, with one request on it at a time. */
interface ClientConnection extends Closeable {
  void send(Sample request) throws IOException;

  /** Returns when the whole answer has come. */
  void receive() throws IOException;
}
