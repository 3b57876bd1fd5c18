package dev.levee.core.rule;

import dev.levee.core.challenge.ChallengeConfig;
import dev.levee.core.client.ApiKey;
import dev.levee.core.client.ClientsReader;
import dev.levee.core.client.KeyReader;
import dev.levee.core.geo.GeoReader;
import dev.levee.core.match.Condition;
import dev.levee.core.net.AddressList;
import dev.levee.core.net.AddressListReader;
import dev.levee.core.overload.Priority;
import dev.levee.core.respond.ResponsesReader;
import dev.levee.core.units.Units;
import dev.levee.core.yaml.Node;
import dev.levee.core.yaml.Section;
import dev.levee.core.yaml.Suggestions;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/** Reads the top-level keys that make up the {@link Rules}. */
public final class RulesReader {
  public static final List<String> KEYS =
      List.of(
          "enabled",
          "bypass",
          "clients",
          "keys",
          "exempt",
          "deny",
          "filters",
          "inspect",
          "limits",
          "tiers",
          "responses",
          "challenge",
          "max_buffered_body");

  private static final int DEFAULT_BODY_BYTES = 64 * 1024;

  private RulesReader() {}

  public static Rules read(Section root, AddressList neverBlock) {
    List<Section> sections =
        root.each(
            "tiers",
            node ->
                node.section("name", "match", "cost", "priority", "require", "login", "limits"));
    LimitCatalog catalog =
        new LimitCatalog(
            Stream.concat(Stream.of(root), sections.stream())
                .map(section -> section.node("limits"))
                .toList());
    List<Limit> serviceWide = catalog.read(root.node("limits"), null, Condition.ALWAYS);
    RuleLinter review = new RuleLinter(catalog, serviceWide);
    List<Tier> tiers = new ArrayList<>();
    for (Section section : sections) {
      Tier tier = tier(section, catalog, serviceWide);
      review.add(tier, section);
      if (section.has("priority") && !root.has("overload")) {
        section.node("priority").warn("this has no effect by itself; add 'overload: true'");
      }
      tiers.add(tier);
    }
    List<String> limitNames =
        Stream.concat(serviceWide.stream(), tiers.stream().flatMap(tier -> tier.limits().stream()))
            .map(Limit::name)
            .distinct()
            .toList();
    boolean keysKnown =
        root.has("keys")
            || tiers.stream().anyMatch(tier -> tier.require().key() == Requirement.Key.REQUIRED);
    AddressList deny = AddressListReader.read(root.node("deny"));
    List<Filter> filters =
        new ArrayList<>(root.has("deny") ? List.of(Filter.denying(deny)) : List.of());
    filters.addAll(root.each("filters", Filter::read));
    filters.addAll(root.get("inspect", Filter::inspections, List.of()));
    Rules rules =
        new Rules(
            root.get("enabled", Node::flag, true),
            root.optional("bypass", Bypass::read),
            root.nested("clients", node -> ClientsReader.read(node, keysKnown)),
            keys(root.node("keys"), limitNames, review),
            root.get("exempt", Condition::exact, Condition.NEVER),
            deny,
            neverBlock,
            List.copyOf(filters),
            List.copyOf(tiers),
            Tier.of(
                null,
                Condition.ALWAYS,
                1,
                Priority.NORMAL,
                Requirement.NONE,
                null,
                List.of(),
                serviceWide),
            root.nested("responses", ResponsesReader::read),
            root.nested("challenge", ChallengeConfig::read),
            root.get("max_buffered_body", node -> node.parse(Units::bytes), DEFAULT_BODY_BYTES),
            AddressListReader.fetched(root.node("deny")));
    GeoReader.of(root.node("clients")).finish();
    review.finish(rules);
    return rules;
  }

  private static Tier tier(Section tier, LimitCatalog catalog, List<Limit> serviceWide) {
    if (tier.mentions("match") && tier.node("match").items().isEmpty()) {
      tier.node("match")
          .reject("the condition is missing; give one, or remove the key to match every request");
    }
    Condition match =
        tier.has("match")
            ? tier.get("match", Condition::ofTier, Condition.NEVER)
            : Condition.ALWAYS;
    String name =
        tier.get("name", Node::name, tier.has("match") ? Names.from(tier.node("match")) : "other");
    Node login = tier.node("login");
    boolean isLogin = login.isMap() || tier.get("login", Node::flag, false);
    return Tier.of(
        name,
        match,
        tier.get("cost", value -> value.number(0, Units.MAX_AMOUNT), 1L),
        tier.get("priority", value -> value.choice(Priority.class), Priority.NORMAL),
        tier.get("require", Requirement::read, Requirement.NONE),
        isLogin ? LoginReader.read(login.isMap() ? login : login.nothing(), match) : null,
        catalog.read(tier.node("limits"), name, match),
        serviceWide);
  }

  private static List<ApiKey> keys(Node list, List<String> limitNames, RuleLinter review) {
    Set<String> names = new HashSet<>();
    Map<String, String> owners = new HashMap<>();
    return list.each(
        node -> {
          ApiKey key = KeyReader.read(node, limit -> limitName(limit, limitNames));
          if (!names.add(key.name())) {
            throw node.mistake("two keys are named '" + key.name() + "'; rename one");
          }
          String owner = owners.putIfAbsent(key.sha256(), key.name());
          if (owner != null) {
            throw node.mistake(
                "'" + key.name() + "' is the same key as '" + owner + "'; give each its own");
          }
          review.add(key, node);
          return key;
        });
  }

  private static String limitName(Node node, List<String> known) {
    if (!known.contains(node.text())) {
      throw node.mistake(
          "no limit is named '" + node.text() + "'; " + Suggestions.advice(node.text(), known));
    }
    return node.text();
  }
}
