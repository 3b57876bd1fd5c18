package dev.levee.cli.explain;

import static java.util.Objects.requireNonNull;

import dev.levee.core.client.Client;
import dev.levee.core.geo.Place;
import dev.levee.core.net.Address;
import dev.levee.core.net.AddressSet;
import dev.levee.core.overload.Priority;
import dev.levee.core.rule.Filter;
import dev.levee.core.rule.Limit;
import dev.levee.core.rule.Rules;
import dev.levee.core.rule.SubjectPart;
import dev.levee.core.rule.Tier;
import dev.levee.core.units.Units;
import dev.levee.core.verdict.Outcome;
import dev.levee.core.verdict.RequestExplanation;
import dev.levee.core.verdict.Verdict;
import dev.levee.runtime.LogSanitizer;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * An {@link RequestExplanation} in words.
 *
 * @param hasToken whether the request carries something where tokens are looked for
 */
record ExplanationPrinter(Rules rules, RequestExplanation explanation, boolean hasToken) {
  void print(PrintWriter out) {
    print(out, "Path", List.of(String.join(", or ", explanation.path())));
    print(out, "Client", client());
    if (!rules.clients().geo().files().isEmpty()) {
      print(out, "Place", List.of(place()));
    }
    print(out, "Tier", explanation.tiers().stream().map(ExplanationPrinter::tier).toList());
    if (explanation.verdict().outcome() != Outcome.EXEMPT) {
      print(
          out, "Filters", explanation.filters().stream().map(ExplanationPrinter::filter).toList());
      print(out, "Limits", limits());
    }
    print(out, "Verdict", List.of(verdict()));
  }

  private static void print(PrintWriter out, String label, List<String> lines) {
    String heading = label;
    for (String line : lines.isEmpty() ? List.of("none") : lines) {
      out.printf("%-9s%s%n", heading, LogSanitizer.text(line));
      heading = "";
    }
  }

  private List<String> client() {
    Client client = explanation.client();
    List<String> lines = new ArrayList<>();
    String name =
        client.key() == null && client.user() != null
            ? Client.USER + client.user().name()
            : client.id();
    lines.add(
        join(
            name + (client.verified() ? " from " + client.network() : ""),
            client.plan() == null ? null : "plan " + client.plan(),
            client.org() == null ? null : "organisation " + client.org(),
            client.roles().isEmpty() ? null : "roles " + String.join(" ", client.roles()),
            client.trustedPeer() ? "as a trusted proxy tells it" : null,
            explanation.neverBlock() ? "never blocked automatically" : null));
    if (client.unknownKey() != null) {
      lines.add("its API key is not in the config");
    }
    if (hasToken && client.user() == null) {
      lines.add(
          "it has no valid token: check the signature, the expiry, the issuer and the audience");
    }
    return lines;
  }

  private String place() {
    Address address = explanation.client().address();
    Place place = rules.clients().geo().find(address);
    if (!place.equals(Place.UNKNOWN)) {
      return place.toString();
    }
    return AddressSet.INTERNAL.contains(address) ? "private" : "unknown";
  }

  private static String tier(Tier tier) {
    return join(
        tier.name(),
        tier.login() == null ? null : "a login endpoint",
        tier.priority() == Priority.NORMAL ? null : tier.priority().label() + " priority",
        tier.cost() == 1 ? null : "cost " + tier.cost());
  }

  private static String filter(Filter filter) {
    return join(
        filter.name(),
        filter.challenge() ? "asks for a pass" : null,
        filter.shadow() ? "shadow" : null,
        filter.blockMillis() == 0 ? null : "blocks for " + Units.duration(filter.blockMillis()));
  }

  private List<String> limits() {
    return Stream.concat(
            explanation.limits().stream().map(this::limit),
            explanation.blockAfterLimits().stream().map(ExplanationPrinter::ban))
        .toList();
  }

  private String limit(RequestExplanation.AppliedLimit met) {
    Limit limit = met.limit();
    Limit.Queue queue = limit.queue();
    long penaltyMillis = met.allowance().counter().penaltyMillis();
    boolean standIn =
        met.subject().equals(explanation.client().network())
            && !limit.per().has(SubjectPart.Kind.IP);
    return limit.name()
        + ": "
        + join(
            met.allowance().describe(),
            limit.distinct() == null ? null : "counting " + limit.distinct().label(),
            "per " + limit.per().label() + (standIn ? " (missing, so by address)" : ""),
            met.cost() == 1 ? null : "cost " + met.cost(),
            limit.count() == null ? null : "only status " + limit.count(),
            penaltyMillis == 0 ? null : "penalty " + Units.duration(penaltyMillis),
            queue == null ? null : queue.size() + " may wait " + Units.duration(queue.waitMillis()),
            limit.challenge() ? "then asks for a pass" : null,
            limit.shadow() ? "shadow" : null);
  }

  private static String ban(Limit limit) {
    Limit.BlockAfter blockAfter = requireNonNull(limit.blockAfter());
    return limit.name()
        + ": past "
        + blockAfter.rate()
        + (limit.count() == null ? "" : " with status " + limit.count())
        + ", blocks for "
        + Units.duration(blockAfter.blockMillis());
  }

  private String verdict() {
    if (explanation.verdict() instanceof Verdict.Served) {
      return "answered by Levee itself: the app never sees a path under /.levee/";
    }
    if (explanation.verdict() instanceof Verdict.Refused refused) {
      if (refused.outcome() == Outcome.CHALLENGED) {
        return "challenged by "
            + refused.rule()
            + ": a browser earns a pass, and a program gets "
            + refused.reply().status()
            + " "
            + refused.reply().code().label();
      }
      return "refused with "
          + refused.reply().status()
          + " "
          + refused.reply().code().label()
          + (refused.rule() == null ? "" : " by " + refused.rule());
    }
    if (explanation.verdict().outcome() == Outcome.EXEMPT) {
      return rules.enabled()
          ? "exempt: no filter or limit applies"
          : "exempt: limiting is turned off";
    }
    return explanation.limits().isEmpty() ? "allowed" : "allowed, while its limits have room";
  }

  private static String join(@Nullable String... parts) {
    return Stream.of(parts).filter(Objects::nonNull).collect(Collectors.joining(", "));
  }
}
