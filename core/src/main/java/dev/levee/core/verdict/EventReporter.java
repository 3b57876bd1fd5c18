package dev.levee.core.verdict;

import dev.levee.core.classify.InvalidRequest;
import dev.levee.core.classify.PathKind;
import dev.levee.core.classify.RequestTraits;
import dev.levee.core.classify.Trait;
import dev.levee.core.client.Client;
import dev.levee.core.event.Event;
import dev.levee.core.event.RequestSummary;
import dev.levee.core.match.RequestAttributes;
import dev.levee.core.net.Address;
import dev.levee.core.net.AddressRange;
import dev.levee.core.rule.Rules;
import dev.levee.core.rule.Tier;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;

/** Turns what happened to a request into an event, with nothing secret in it. */
final class EventReporter {
  private static final int MAX_PATH = 200;
  private static final int MAX_METHOD = 20;

  private EventReporter() {}

  /** {@code found} are the traits that the caller knows of. Those of the sender are added here. */
  static void report(RequestContext context, Event.Detail detail, Set<Trait> found, long count) {
    RequestAttributes attributes = context.attributes();
    RequestTraits reader = context.state().evidence().traits();
    Set<Trait> traits = reader.of(attributes, context.startMillis());
    traits.addAll(found);
    if (context.holdsPass()) {
      traits.add(Trait.PASS_HOLDER);
    }
    String path = attributes.target().path();
    String shown = cut(reader.masked(attributes.target(), parameters(context)), MAX_PATH);
    Client client = attributes.client();
    RequestSummary request =
        new RequestSummary(
            context.state().service(),
            client.id(),
            client.network(),
            context.neverBlock(),
            context.tierName(),
            cut(attributes.method(), MAX_METHOD),
            shown,
            shown.equals(path) ? null : context.hash().of(path),
            reader.pathOf(attributes).kind(),
            traits);
    context.dependencies().events().accept(new Event(context.nowMillis(), request, detail, count));
  }

  /** For a peer that sent something other than a request for the app. */
  static void reportInvalid(
      GateState state, Gate.Dependencies dependencies, Address peer, InvalidRequest what) {
    Rules rules = state.rules();
    if (!rules.enabled() || rules.neverBlocks(AddressRange.around(peer, 32, 128))) {
      return;
    }
    String network = rules.clients().network(peer);
    RequestSummary request =
        new RequestSummary(
            state.service(),
            network,
            network,
            false,
            null,
            what.method(),
            "/",
            null,
            PathKind.OTHER,
            what.traits());
    Event.Detail detail = new Event.ResponseSeen(what.status());
    dependencies.events().accept(new Event(dependencies.clock().millis(), request, detail, 1));
  }

  private static Map<String, String> parameters(RequestContext context) {
    Map<String, String> names = new HashMap<>();
    for (Tier tier : context.tiers()) {
      for (String name : tier.match().parameterNames()) {
        tier.match().parameter(name, context.attributes()).forEach(value -> names.put(value, name));
      }
    }
    return names;
  }

  private static String cut(String text, int length) {
    return text.length() <= length
        ? text
        : text.substring(
            0, Character.isHighSurrogate(text.charAt(length - 1)) ? length - 1 : length);
  }
}
