package dev.levee.sidecar.proxy;

import dev.levee.core.classify.InvalidRequest;
import dev.levee.core.http.RefusalCode;
import dev.levee.core.http.Reply;
import dev.levee.core.net.Address;
import dev.levee.core.verdict.Exchange;

/**
 * Decides for one event loop, and is only called on it. A reload may change the rules behind it.
 */
public interface VerdictSource {
  /** Leads to {@link Exchange#decide}, at once or later. */
  void judge(Exchange exchange);

  /** What to answer when the proxy itself turns a request away. */
  Reply refusal(RefusalCode code);

  /** Hears of a peer that sent something other than a request for the app. */
  default void reportInvalid(Address peer, InvalidRequest what) {}
}
