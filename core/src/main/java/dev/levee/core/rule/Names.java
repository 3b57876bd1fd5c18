package dev.levee.core.rule;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.levee.core.client.KeyedHash;
import dev.levee.core.yaml.Node;
import java.util.Locale;

/** Names for what the operator did not name. None depends on the order of the rules. */
final class Names {
  private static final int READABLE_LENGTH = 40;

  private Names() {}

  /** {@code POST /auth/login} gives {@code post-auth-login}. */
  static String from(Node match) {
    String words =
        match
            .canonical()
            .toLowerCase(Locale.ROOT)
            .replace("**", "all")
            .replace("*", "any")
            .replaceAll("[^a-z0-9]+", "-")
            .replaceAll("^-|-$", "");
    // Only a plain path is sure to hold no secret.
    return match.isText() && !words.isEmpty() && words.length() <= READABLE_LENGTH
        ? words
        : digest(match.canonical());
  }

  /** Ten hex digits: among a thousand limits, two meet once in two million configs. */
  static String digest(String text) {
    return KeyedHash.sha256(text.getBytes(UTF_8)).substring(0, 10);
  }
}
