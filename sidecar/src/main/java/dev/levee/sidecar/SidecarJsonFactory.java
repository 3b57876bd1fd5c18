package dev.levee.sidecar;

import io.vertx.core.json.jackson.JacksonCodec;
import io.vertx.core.json.jackson.JacksonFactory;
import io.vertx.core.spi.JsonFactory;
import io.vertx.core.spi.json.JsonCodec;

/**
 * Keeps a sidecar on Vert.x's plain JSON codec. Vert.x prefers jackson-databind, which is on the
 * class path only for Kafka's OAuth login, and would load hundreds of its classes on an event loop.
 */
public final class SidecarJsonFactory implements JsonFactory {
  private static volatile boolean plain;

  /** For a process that is only a sidecar, before it first uses JSON. */
  static void usePlainCodec() {
    plain = true;
  }

  @Override
  public JsonCodec codec() {
    return plain ? new JacksonCodec() : JacksonFactory.INSTANCE.codec();
  }
}
