package dev.levee.cli.replay;

import dev.levee.core.net.Address;
import org.jspecify.annotations.Nullable;

/**
 * Finds an address that carries most of the traffic, by Boyer and Moore's majority vote. Requests
 * are counted from when it last took the lead, so its share is never overstated.
 */
final class DominantAddress {
  private static final long MIN_REQUESTS = 200;

  private Address leader = Address.LOOPBACK;
  private @Nullable String name;
  private long lead;
  private long leaders;
  private long all;

  /**
   * @param written the client as the log has it, or null if it came through a trusted proxy
   */
  void count(Address address, @Nullable String written) {
    all++;
    if (address.equals(leader)) {
      lead++;
      leaders++;
      name = written;
    } else if (--lead < 0) {
      leader = address;
      name = written;
      lead = 1;
      leaders = 1;
    }
  }

  @Nullable String warning() {
    return name == null || leaders < MIN_REQUESTS || 2 * leaders <= all
        ? null
        : name
            + " carries most of the traffic. If it is a load balancer or a CDN, log X-Forwarded-For and list it under clients.trusted_proxies: until then, all who are behind it are one client";
  }
}
