package dev.levee.core.rule;

import static java.util.Objects.requireNonNull;

import dev.levee.core.client.Client;
import dev.levee.core.client.ClientsConfig;
import dev.levee.core.client.KeySource;
import dev.levee.core.client.KeyedHash;
import dev.levee.core.geo.GeoReader;
import dev.levee.core.geo.Place;
import dev.levee.core.http.BasicCredentials;
import dev.levee.core.http.Body;
import dev.levee.core.http.FormFields;
import dev.levee.core.http.HeaderName;
import dev.levee.core.http.NormalizedPath;
import dev.levee.core.match.Condition;
import dev.levee.core.match.RequestAttributes;
import dev.levee.core.yaml.Keywords;
import dev.levee.core.yaml.Node;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * What a limit counts by: one part, or each combination of several.
 *
 * @param patterns where path parameters are named
 */
public record Subject(List<SubjectPart> parts, List<Condition> patterns) {
  public static final String EVERYONE = "all";

  /** A request that gives more values than this is counted with all others that do. */
  private static final int MAX_VALUES = 8;

  private static final int MAX_ACCOUNTS = 64;
  private static final List<String> TOO_MANY = List.of("many");

  /** Where a request's values come from. */
  public interface Source {
    RequestAttributes attributes();

    Body body();

    ClientsConfig clients();

    KeyedHash hash();
  }

  /** Reads a list, or names joined by commas, {@code +} or {@code and}. */
  static Subject read(List<String> written, List<Condition> patterns, Node where) {
    List<SubjectPart> parts =
        written.stream()
            .flatMap(
                text ->
                    Stream.of(
                        text.replaceAll("^\\[|]$(?<!\\w\\[\\w{1,64}])", "")
                            .split("(?i)[,+]|\\sand\\s", -1)))
            .map(text -> where.check(() -> SubjectPart.parse(text.strip())))
            .distinct()
            .sorted(Comparator.comparing(SubjectPart::toString))
            .toList();
    for (SubjectPart part : parts) {
      if (part.kind() == SubjectPart.Kind.PARAM
          && patterns.stream().noneMatch(one -> one.parameterNames().contains(part.name()))) {
        throw where.mistake(
            "no path here has the parameter '"
                + part.name()
                + "'; add it to the pattern, like /items/:"
                + part.name());
      }
      Place.Part place = part.place();
      if (place != null) {
        GeoReader.of(where).need(place, where);
      }
      if (part.kind() == SubjectPart.Kind.HEADER) {
        HeaderName.checked(part.name(), where);
      }
    }
    return new Subject(parts.isEmpty() ? List.of(SubjectPart.parse("ip")) : parts, patterns);
  }

  public boolean has(SubjectPart.Kind kind) {
    return parts.stream().anyMatch(part -> part.kind() == kind);
  }

  /** Whether one client can use up what others need, so that a refusal proves nothing about it. */
  boolean shared() {
    return parts.stream().allMatch(SubjectPart::shared);
  }

  /**
   * The subjects that a request is charged to. That is one, unless it repeats a value: the app
   * might take any of them, so each is charged.
   */
  public List<String> storeKeys(Source source) {
    List<String> combined = storeKeys(parts.get(0), source);
    for (int i = 1; i < parts.size(); i++) {
      List<String> next = storeKeys(parts.get(i), source);
      combined =
          combined.stream()
              .flatMap(first -> next.stream().map(second -> first + "+" + second))
              .limit(MAX_VALUES + 1)
              .toList();
    }
    return combined.size() > MAX_VALUES ? TOO_MANY : combined;
  }

  /** The keyed hashes of all the accounts that a login names, in its body or in its query. */
  public List<String> accounts(Source source) {
    SubjectPart part = parts.get(0);
    if (part.kind() != SubjectPart.Kind.BODY) {
      return hashAccounts(values(part, source.attributes()), source.hash());
    }
    List<String> named = new ArrayList<>(source.body().find(part.name()).values());
    named.addAll(FormFields.fields(source.attributes().target().query(), part.name()));
    return hashAccounts(named, source.hash());
  }

  /** Spellings that an app takes for one account get one hash. */
  public static List<String> hashAccounts(List<String> names, KeyedHash hash) {
    return names.stream()
        .map(SubjectPart::folded)
        .filter(name -> !name.isEmpty())
        .distinct()
        .limit(MAX_ACCOUNTS)
        .map(hash::of)
        .toList();
  }

  private List<String> storeKeys(SubjectPart part, Source source) {
    Client client = source.attributes().client();
    return switch (part.kind()) {
      case IP -> List.of(client.network());
      case SUBNET -> List.of(source.clients().subnet(client.address()));
      case COUNTRY, ASN -> {
        String value =
            requireNonNull(part.place()).of(source.clients().geo().find(client.address()));
        yield List.of(value == null ? client.network() : part.storeKey(value, source.hash()));
      }
      case GLOBAL -> List.of(EVERYONE);
      case USER -> List.of(client.user() != null ? client.user().id() : client.network());
      case API_KEY -> List.of(key(client, source));
      case BODY -> fromBody(part, source);
      default -> orAddress(tokensOf(part, values(part, source.attributes()), source), client);
    };
  }

  private static String key(Client client, Source source) {
    if (client.key() != null) {
      return Client.KEY + client.key().name();
    }
    return client.unknownKey() != null
            && source.clients().apiKey().unknown() == KeySource.Unknown.KEY
        ? source.hash().of(client.unknownKey())
        : client.network();
  }

  /**
   * Bodies that cannot be read share one allowance, or a new address for each would evade the
   * limit.
   */
  private static List<String> fromBody(SubjectPart part, Source source) {
    Body.Found found = source.body().find(part.name());
    List<String> values = new ArrayList<>(found.values());
    List<String> inQuery = FormFields.fields(source.attributes().target().query(), part.name());
    values.addAll(inQuery);
    List<String> tokens = tokensOf(part, values, source);
    if (found.fault() != null) {
      tokens.add(Keywords.normalize(found.fault().name()));
    }
    return orAddress(tokens, source.attributes().client());
  }

  private List<String> values(SubjectPart part, RequestAttributes attributes) {
    Client client = attributes.client();
    return switch (part.kind()) {
      case ROLE -> client.roles();
      case ORG -> Stream.ofNullable(client.org()).toList();
      case PATH -> attributes.target().readings().stream().map(NormalizedPath::text).toList();
      case HOST -> attributes.hosts();
      case HEADER -> attributes.request().headers(part.name());
      case QUERY -> FormFields.fields(attributes.target().query(), part.name());
      case BASIC ->
          attributes.request().headers("authorization").stream()
              .map(BasicCredentials::of)
              .filter(Objects::nonNull)
              .map(BasicCredentials::user)
              .toList();
      case COOKIE -> FormFields.cookies(attributes.request(), part.name());
      case PARAM ->
          patterns.stream()
              .flatMap(one -> one.parameter(part.name(), attributes).stream())
              .toList();
      case CLAIM -> client.user() == null ? List.of() : client.user().claim(part.name());
      default -> List.of();
    };
  }

  private static List<String> tokensOf(SubjectPart part, List<String> values, Source source) {
    List<String> tokens = new ArrayList<>(1);
    Set<String> seen = new HashSet<>();
    for (String value : values) {
      if (tokens.size() > MAX_VALUES || seen.size() > MAX_VALUES) {
        return new ArrayList<>(TOO_MANY);
      }
      String token =
          value.isBlank() || !seen.add(value) ? null : part.storeKey(value.strip(), source.hash());
      if (token != null && !tokens.contains(token)) {
        tokens.add(token);
      }
    }
    return tokens;
  }

  private static List<String> orAddress(List<String> tokens, Client client) {
    return tokens.isEmpty() ? List.of(client.network()) : tokens;
  }

  /** As the config spells it, for people. */
  public String label() {
    return parts.stream().map(SubjectPart::label).collect(Collectors.joining(" + "));
  }

  /** Part of the names in Redis, so it must stay as it is. */
  @Override
  public String toString() {
    return parts.stream().map(SubjectPart::toString).collect(Collectors.joining(" + "));
  }
}
