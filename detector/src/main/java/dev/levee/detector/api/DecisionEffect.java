package dev.levee.detector.api;

import dev.levee.core.client.Client;
import dev.levee.core.client.JwtVerifier;
import dev.levee.core.config.Config;
import dev.levee.core.decision.Decision;
import dev.levee.core.http.Request;
import dev.levee.core.net.Address;
import dev.levee.core.net.AddressRange;
import dev.levee.core.rule.Limit;
import dev.levee.core.rule.Rules;
import dev.levee.core.rule.Tier;
import dev.levee.core.verdict.Outcome;
import dev.levee.core.verdict.RequestExplanation;
import java.time.InstantSource;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Finds manual decisions that would do nothing under a config, so that none passes for a success.
 */
final class DecisionEffect {
  /** A request that no condition on paths or headers is likely to match. */
  private record PlainRequest(String method, String target, Address peer) implements Request {
    @Override
    public @Nullable String header(String name) {
      return null;
    }

    @Override
    public List<String> headers(String name) {
      return List.of();
    }
  }

  private DecisionEffect() {}

  /** Refuses a decision that no request could ever meet. */
  static void require(Rules rules, Decision.Action action, String target) {
    if (action == Decision.Action.TIGHTEN) {
      if (limitsOf(rules, target).noneMatch(Limit::tightens)) {
        throw ApiException.invalid(
            "the tier '"
                + target
                + "' has no per-client rate to lower; give it a limit like 60/1m, or block the clients");
      }
    } else if (target.startsWith(Client.USER) && rules.clients().jwt() == null) {
      throw ApiException.invalid(
          "Levee knows no users, as the config has no clients.jwt, so this would block nobody; block the address, or add clients.jwt");
    }
  }

  /** Why a decision has no effect until the config changes. */
  static Optional<String> suspended(Config config, Decision decision, InstantSource clock) {
    if (!config.rules().enabled()) {
      return Optional.of("This has no effect while the config has 'enabled: false'.");
    }
    if (decision.action() == Decision.Action.TIGHTEN) {
      return limitsOf(config.rules(), decision.target())
              .filter(Limit::tightens)
              .allMatch(Limit::shadow)
          ? Optional.of("The tier's rates are all in shadow mode, so this refuses nobody.")
          : Optional.empty();
    }
    AddressRange range = AddressRange.parse(decision.target());
    return range != null && exempt(config, range, clock)
        ? Optional.of("This has no effect while the config's 'exempt' covers " + range + ".")
        : Optional.empty();
  }

  /** Whether the config exempts a plain request from either end of a range. */
  static boolean exempt(Config config, AddressRange range, InstantSource clock) {
    return config.rules().enabled()
        && config.rules().exempt().tests().contains("ip")
        && Stream.of(range.first(), range.last())
            .distinct()
            .map(address -> new PlainRequest("POST", "/any-path-at-all", address))
            .map(sent -> RequestExplanation.of(config, sent, new byte[0], JwtVerifier.NONE, clock))
            .allMatch(explained -> explained.verdict().outcome() == Outcome.EXEMPT);
  }

  private static Stream<Limit> limitsOf(Rules rules, String tierName) {
    return rules.tiers().stream()
        .filter(tier -> tierName.equals(tier.name()))
        .flatMap((Tier tier) -> Stream.concat(tier.limits().stream(), tier.inherited().stream()));
  }
}
