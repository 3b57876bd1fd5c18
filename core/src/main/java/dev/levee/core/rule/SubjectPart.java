package dev.levee.core.rule;

import dev.levee.core.client.KeyedHash;
import dev.levee.core.geo.Place;
import dev.levee.core.match.RequestAttributes;
import dev.levee.core.yaml.Keywords;
import dev.levee.core.yaml.Suggestions;
import java.text.Normalizer;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * One thing that a limit counts by.
 *
 * @param name of the header, field, parameter or claim; empty for the other kinds
 * @param label as the config spells it, for people. It is no part of equality
 */
public record SubjectPart(Kind kind, String name, String label) {
  private static final Pattern SAFE = Pattern.compile("[A-Za-z0-9_.-]{1,40}");
  private static final Pattern HOST_NAME = Pattern.compile("[a-z0-9_.-]{1,64}");
  private static final Map<String, Kind> KINDS = kinds();

  /** The kinds from {@link #HEADER} on take a name. */
  public enum Kind {
    IP,
    SUBNET,
    API_KEY,
    USER,
    ROLE,
    ORG,
    PATH,
    HOST,
    COUNTRY,
    ASN,
    GLOBAL,
    HEADER,
    QUERY,
    COOKIE,
    /**
     * Written {@code json.}, {@code form.} or {@code body.}: a client could switch between them.
     */
    BODY,
    /** Only {@code basic.user}, the user of an {@code Authorization: Basic} header. */
    BASIC,
    PARAM,
    CLAIM;

    boolean named() {
      return compareTo(HEADER) >= 0;
    }
  }

  /** Throws {@link IllegalArgumentException} with a message for the user. */
  public static SubjectPart parse(String text) {
    int dot = text.indexOf('.');
    String word = Keywords.normalize(dot < 0 ? text : text.substring(0, dot));
    String name = dot < 0 ? "" : text.substring(dot + 1).strip();
    Kind kind = KINDS.get(word);
    if (kind == null) {
      throw new IllegalArgumentException(
          "unknown subject '"
              + text
              + "'; "
              + Suggestions.advice(word, dot < 0 ? forms() : KINDS.keySet()));
    }
    if (kind.named() == name.isEmpty()) {
      throw new IllegalArgumentException(
          kind.named()
              ? "'"
                  + text
                  + "' needs a name; write it like "
                  + word
                  + (kind == Kind.BASIC ? ".user" : ".NAME")
              : "'" + word + "' takes no name; write just " + word);
    }
    if (kind == Kind.BASIC && !name.equalsIgnoreCase("user")) {
      throw new IllegalArgumentException(
          "only the user of Basic credentials can be counted; write basic.user");
    }
    return new SubjectPart(
        kind,
        kind == Kind.COOKIE || kind == Kind.CLAIM ? name : name.toLowerCase(Locale.ROOT),
        name.isEmpty() ? word : word + "." + name);
  }

  /** Whether the text starts with the word for a kind. */
  static boolean begins(String text) {
    return KINDS.containsKey(Keywords.normalize(text.split("[.+,\\s]", 2)[0]));
  }

  private static Map<String, Kind> kinds() {
    Map<String, Kind> kinds = new LinkedHashMap<>();
    for (Kind kind : Kind.values()) {
      kinds.put(Keywords.normalize(kind.name()), kind);
    }
    kinds.put("json", Kind.BODY);
    kinds.put("form", Kind.BODY);
    return kinds;
  }

  private static List<String> forms() {
    return KINDS.entrySet().stream()
        .map(
            entry ->
                entry.getKey()
                    + (entry.getValue() == Kind.BASIC
                        ? ".user"
                        : entry.getValue().named() ? ".NAME" : ""))
        .toList();
  }

  /** The part of an address's place that it counts by, if any. */
  public Place.@Nullable Part place() {
    return kind == Kind.COUNTRY ? Place.Part.COUNTRY : kind == Kind.ASN ? Place.Part.ASN : null;
  }

  /** Whether clients that have nothing to do with each other meet in one of its values. */
  boolean shared() {
    return switch (kind) {
      case GLOBAL, ROLE, ORG, PATH, HOST, COUNTRY, ASN, PARAM, CLAIM -> true;
      default -> false;
    };
  }

  /** What stands for a value in stores and events: the value itself only where it is no secret. */
  public String storeKey(String value, KeyedHash hash) {
    return switch (kind) {
      case ROLE, ORG -> this + ":" + (SAFE.matcher(value).matches() ? value : hash.of(value));
      case HOST -> {
        String host = RequestAttributes.bareHost(value).replaceFirst("(?<!\\.)\\.++$", "");
        yield this + ":" + (HOST_NAME.matcher(host).matches() ? host : hash.of(host));
      }
      case COUNTRY -> this + ":" + value.toUpperCase(Locale.ROOT);
      case ASN -> this + ":" + value.replaceFirst("(?i)^AS", "");
      case BODY, BASIC -> hash.of(folded(value));
      case QUERY, COOKIE, PARAM -> hash.of(InvisibleCharacters.removeFrom(value).strip());
      default -> hash.of(value);
    };
  }

  /**
   * Apps take an account name whatever its case, its width, the space around it or the invisible
   * characters in it.
   */
  static String folded(String account) {
    return Normalizer.normalize(InvisibleCharacters.removeFrom(account), Normalizer.Form.NFKC)
        .strip()
        .trim()
        .toUpperCase(Locale.ROOT)
        .toLowerCase(Locale.ROOT);
  }

  @Override
  public boolean equals(Object other) {
    return other instanceof SubjectPart part && kind == part.kind && name.equals(part.name);
  }

  @Override
  public int hashCode() {
    return 31 * kind.hashCode() + name.hashCode();
  }

  /** Part of the names in Redis, so it must stay as it is. */
  @Override
  public String toString() {
    return (kind == Kind.BODY ? "json" : Keywords.normalize(kind.name()))
        + (name.isEmpty() ? "" : "." + name);
  }
}
