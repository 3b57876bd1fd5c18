package dev.levee.sidecar.proxy;

import dev.levee.core.http.RefusalCode;
import dev.levee.core.http.Request;
import dev.levee.core.net.Address;
import dev.levee.core.verdict.Verdict;
import org.jspecify.annotations.Nullable;

/**
 * Hears what the proxy does. Every event loop calls it, so it must be thread-safe and quick. Causes
 * and reasons quote nothing from a request, and are safe to log; they can come at any rate.
 */
public interface ProxyObserver {
  /** A request has its verdict, so long after its head arrived. */
  void judged(Request request, Verdict verdict, long addedNanos);

  /** The app began its response, so long after the verdict. */
  void answered(@Nullable String tier, int status, long upstreamNanos);

  /** A request could not be passed on, or the app gave no answer or broke off in the middle. */
  void failed(@Nullable String tier, RefusalCode code, String cause);

  /** A request was malformed, too large or too slow. */
  void rejected(Address peer, int status, String reason);

  void connected();

  void disconnected();
}
