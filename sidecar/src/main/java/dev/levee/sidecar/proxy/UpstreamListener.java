package dev.levee.sidecar.proxy;

import dev.levee.core.http.RefusalCode;
import io.netty.handler.codec.http.HttpContent;
import io.netty.handler.codec.http.HttpResponse;

/** Hears what happens on the connection to the app that it has borrowed. */
interface UpstreamListener {
  /** How far a request had come when its connection or stream closed. */
  enum Loss {
    /** The app is retiring an HTTP/2 connection that served others, and never took this stream. */
    RETIRED,
    /** The app refused the HTTP/2 stream, or it was never sent. */
    REFUSED,
    /** The connection had been idle, and gave no byte of an answer. */
    STALE,
    /** The app may have acted on the request. */
    BROKEN
  }

  void fromApp(HttpResponse answer);

  /** Takes a piece of the body, and releases it. */
  void fromApp(HttpContent piece);

  /** The app has no more for now. */
  default void flushResponse() {}

  /** The connection's room for more of the request has changed. */
  default void paceClient() {}

  void appLeft(Loss loss, String cause);

  void fail(RefusalCode code, String cause);
}
