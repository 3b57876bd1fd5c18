package dev.levee.core.rule;

import dev.levee.core.challenge.ChallengeConfig;
import dev.levee.core.classify.Cdn;
import dev.levee.core.client.ApiKey;
import dev.levee.core.client.Client;
import dev.levee.core.client.ClientsConfig;
import dev.levee.core.http.RefusalCode;
import dev.levee.core.match.Condition;
import dev.levee.core.net.Address;
import dev.levee.core.net.AddressList;
import dev.levee.core.net.AddressRange;
import dev.levee.core.net.AddressSet;
import dev.levee.core.respond.Responses;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * All that decides a verdict.
 *
 * @param enabled the off switch
 * @param keys those in the config
 * @param untiered what applies to a request that meets no tier
 * @param maxBodyBytes how much of a body is buffered to find a field
 * @param addressLists those whose files and URLs the process must read
 */
public record Rules(
    boolean enabled,
    @Nullable Bypass bypass,
    ClientsConfig clients,
    List<ApiKey> keys,
    Condition exempt,
    AddressList deny,
    AddressList neverBlock,
    List<Filter> filters,
    List<Tier> tiers,
    Tier untiered,
    Responses responses,
    ChallengeConfig challenge,
    int maxBodyBytes,
    List<AddressList> addressLists) {

  public List<String> tierNames() {
    return tiers.stream().map(Tier::name).filter(Objects::nonNull).toList();
  }

  /** Every limit, once for each place that names it. */
  public List<Limit> limits() {
    return Stream.concat(
            untiered.inherited().stream(), tiers.stream().flatMap(tier -> tier.limits().stream()))
        .toList();
  }

  public List<String> limitNames() {
    return limits().stream().map(Limit::name).distinct().toList();
  }

  public List<String> filterNames() {
    return filters.stream().map(Filter::name).distinct().toList();
  }

  /** Whether a browser that meets a passable block is offered a challenge. */
  public boolean offersPassOnBlock() {
    return challenge.onBlock() && responses.hasChallengePage(RefusalCode.BLOCKED);
  }

  /** The filters and limits that have {@code action: challenge}. */
  public List<String> challengeRuleNames() {
    return Stream.concat(
            filters.stream().filter(Filter::challenge).map(Filter::name),
            limits().stream().filter(Limit::challenge).map(Limit::name))
        .distinct()
        .toList();
  }

  /** Whether a range holds an address that is never blocked automatically. */
  public boolean neverBlocks(AddressRange range) {
    return AddressSet.INTERNAL.overlaps(range)
        || Cdn.EDGES.overlaps(range)
        || clients.trustedProxies().current().overlaps(range)
        || neverBlock.current().overlaps(range);
  }

  /**
   * Whether this client is never blocked automatically. An identity can be, from an internal
   * address too: blocking it harms nobody else behind that address.
   */
  public boolean neverBlocks(Client client) {
    Address address = client.address();
    return neverBlock.contains(address)
        || (!client.verified()
            && (AddressSet.INTERNAL.contains(address)
                || Cdn.EDGES.contains(address)
                || clients.trustedProxies().contains(address)));
  }
}
