package dev.levee.core.rule;

import dev.levee.core.client.Client;
import dev.levee.core.http.RefusalCode;
import dev.levee.core.yaml.Keywords;
import dev.levee.core.yaml.Node;
import dev.levee.core.yaml.Section;
import java.util.EnumSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * What a tier asks of its clients.
 *
 * @param scopes all are needed
 * @param plans one is needed, if there are any; in lower case
 */
public record Requirement(Key key, List<String> scopes, List<String> plans) {
  static final Requirement NONE = new Requirement(Key.OPTIONAL, List.of(), List.of());

  /** Whether requests carry a key. */
  enum Key {
    OPTIONAL,
    REQUIRED,
    FORBIDDEN
  }

  static Requirement read(Node node) {
    if (!node.isMap()) {
      return switch (Keywords.normalize(node.text())) {
        case "key", "api_key" -> new Requirement(Key.REQUIRED, List.of(), List.of());
        case "no_key" -> new Requirement(Key.FORBIDDEN, List.of(), List.of());
        default ->
            throw node.mistake(
                "unknown value '"
                    + node.text()
                    + "'; write key, no_key, or a map like { scope: read }");
      };
    }
    Section section = node.section("key", "scope", "plan");
    return new Requirement(
        section.get("key", value -> value.flag() ? Key.REQUIRED : Key.FORBIDDEN, Key.OPTIONAL),
        section.each("scope", Node::text),
        section.each("plan", value -> value.text().toLowerCase(Locale.ROOT)));
  }

  /** Whether an anonymous client is turned away. */
  boolean needsIdentity() {
    return key == Key.REQUIRED || !scopes.isEmpty() || !plans.isEmpty();
  }

  /** Every code that {@link #unmetBy} can give. */
  public Set<RefusalCode> refusals() {
    Set<RefusalCode> codes = EnumSet.noneOf(RefusalCode.class);
    if (key == Key.FORBIDDEN) {
      codes.add(RefusalCode.FILTERED);
    }
    if (needsIdentity()) {
      codes.addAll(List.of(RefusalCode.MISSING_API_KEY, RefusalCode.INVALID_API_KEY));
    }
    if (!scopes.isEmpty()) {
      codes.add(RefusalCode.SCOPE_REQUIRED);
    }
    if (!plans.isEmpty()) {
      codes.add(RefusalCode.PLAN_REQUIRED);
    }
    return codes;
  }

  /** Whether a token is enough to meet it. */
  public boolean takesTokens() {
    return key != Key.REQUIRED && needsIdentity();
  }

  /** Why this client is refused, or null. A token may supply the scope or the plan. */
  public @Nullable RefusalCode unmetBy(Client client) {
    if (key == Key.FORBIDDEN && (client.key() != null || client.unknownKey() != null)) {
      return RefusalCode.FILTERED;
    }
    if (key == Key.REQUIRED ? client.key() == null : needsIdentity() && !client.verified()) {
      return client.unknownKey() == null
          ? RefusalCode.MISSING_API_KEY
          : RefusalCode.INVALID_API_KEY;
    }
    for (String scope : scopes) {
      if (!client.hasScope(scope)) {
        return RefusalCode.SCOPE_REQUIRED;
      }
    }
    String plan = client.plan();
    return plans.isEmpty() || (plan != null && plans.contains(plan.toLowerCase(Locale.ROOT)))
        ? null
        : RefusalCode.PLAN_REQUIRED;
  }
}
