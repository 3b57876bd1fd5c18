package dev.levee.core.classify;

import java.util.Set;

/** What a peer can send that is no request for the app, and says something about the peer. */
public enum InvalidRequest {
  NOT_HTTP,
  TLS_HANDSHAKE,
  CONNECT;

  public String method() {
    return this == CONNECT ? "CONNECT" : "-";
  }

  public int status() {
    return this == CONNECT ? 501 : 400;
  }

  public Set<Trait> traits() {
    return switch (this) {
      case NOT_HTTP -> Set.of(Trait.NOT_HTTP);
      case TLS_HANDSHAKE -> Set.of(Trait.NOT_HTTP, Trait.TLS_HANDSHAKE);
      case CONNECT -> Set.of();
    };
  }
}
