package dev.levee.runtime.kafka;

import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Masks the secrets among a client's properties in text that the client wrote. */
final class KafkaSecrets {
  private static final String MASK = "***";

  private static final Pattern SECRET_PROPERTY =
      Pattern.compile("(?i).*(password|passphrase|secret|jaas\\.config|\\.key|user\\.info)");

  /** The parts of a JAAS line that are known to be no secret, if they are well formed. */
  private static final Pattern PUBLIC_JAAS =
      Pattern.compile(
          "^\\s*[\\w.$]+\\s+(required|requisite|sufficient|optional)(?=[\\s;])"
              + "|\\s(username|clientId|scope|principal|keyTab)=\"[^\"]*\"(?=[\\s;])"
              + "|\\s(password|clientSecret)=");

  private static final Pattern JAAS_PARSER =
      Pattern.compile("JAAS config|[Ll]ogin module control flag|Value not specified for key");

  /** Longest first, so that a word inside another leaves no rest of it. */
  private final List<Pattern> words;

  KafkaSecrets(Map<String, String> properties) {
    words =
        properties.entrySet().stream()
            .filter(property -> SECRET_PROPERTY.matcher(property.getKey()).matches())
            .map(property -> PUBLIC_JAAS.matcher(property.getValue()).replaceAll(" "))
            .flatMap(secret -> Stream.of(secret.split("[\\s\"'=;]+", -1)))
            .filter(word -> !word.isEmpty())
            .distinct()
            .sorted(Comparator.comparingInt(String::length).reversed())
            .map(word -> Pattern.compile("(?<!\\w)" + Pattern.quote(word) + "(?!\\w)"))
            .toList();
  }

  static boolean isFromJaasParser(String text) {
    return JAAS_PARSER.matcher(text).find();
  }

  String mask(String text) {
    // The parser quotes the token at which it gave up. That can be any piece of a password, with
    // its escapes resolved, so no list of words would find it.
    String masked = isFromJaasParser(text) ? text.replaceAll("(?s)'.*'", "'" + MASK + "'") : text;
    for (Pattern word : words) {
      masked = word.matcher(masked).replaceAll(MASK);
    }
    return masked;
  }
}
