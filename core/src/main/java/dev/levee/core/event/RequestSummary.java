package dev.levee.core.event;

import org.jspecify.annotations.Nullable;

/**
 * Who asked for what, with nothing secret in it.
 *
 * @param client whom a block would name: {@code key:NAME} or {@code user:HASH} for a verified
 *     client, else an IPv4 address or an IPv6 prefix as {@code AddressRange} prints it
 * @param address where the request came from, as an IPv4 address or an IPv6 prefix
 * @param spared whether the client must never be blocked automatically
 * @param path decoded and normalised, in lower case, with no query, and at most 200 characters
 */
public record RequestSummary(
    String service,
    String client,
    String address,
    boolean neverBlock,
    @Nullable String tier,
    String method,
    String path) {
  /** Whether the client has a valid token or a known key. */
  public boolean verified() {
    return !client.equals(address);
  }
}
