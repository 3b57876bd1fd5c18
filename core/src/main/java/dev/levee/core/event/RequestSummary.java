package dev.levee.core.event;

import dev.levee.core.classify.PathKind;
import dev.levee.core.classify.Trait;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Who asked for what, with nothing secret in it.
 *
 * @param client whom a block would name: {@code key:NAME} or {@code user:HASH} for a verified
 *     client, else an IPv4 address or an IPv6 prefix as {@code AddressRange} prints it
 * @param address where the request came from, as an IPv4 address or an IPv6 prefix
 * @param neverBlock whether the client must never be blocked automatically
 * @param path decoded and normalised, in lower case, masked, with no query, and at most 200
 *     characters
 * @param pathId a keyed hash that tells paths apart where masking made them alike, or null
 * @param pathKind null if the sidecar reports neither this nor traits
 */
public record RequestSummary(
    String service,
    String client,
    String address,
    boolean neverBlock,
    @Nullable String tier,
    String method,
    String path,
    @Nullable String pathId,
    @Nullable PathKind pathKind,
    Set<Trait> traits) {
  /** Stands for the methods and paths of events that were merged although those differ. */
  public static final String VARIOUS = "*";

  /** A request of which only the method and path are known. */
  public RequestSummary(
      String service,
      String client,
      String address,
      boolean neverBlock,
      @Nullable String tier,
      String method,
      String path) {
    this(service, client, address, neverBlock, tier, method, path, null, null, Set.of());
  }

  /** Whether the client has a valid token or a known key. */
  public boolean verified() {
    return !client.equals(address);
  }

  public boolean has(Trait trait) {
    return traits.contains(trait);
  }

  /** The same client and tier, asking for something else. */
  public RequestSummary with(
      String otherMethod,
      String otherPath,
      @Nullable String otherPathId,
      @Nullable PathKind otherKind,
      Set<Trait> otherTraits) {
    return new RequestSummary(
        service,
        client,
        address,
        neverBlock,
        tier,
        otherMethod,
        otherPath,
        otherPathId,
        otherKind,
        otherTraits);
  }
}
