package dev.levee.core.classify;

import dev.levee.core.classify.Signatures.Topic;
import java.util.Locale;
import java.util.regex.Pattern;

/** What a client says that it is. */
enum UserAgent {
  SCANNER,
  PACKAGE_CLIENT,
  CRAWLER,
  BROWSER,
  OTHER;

  private static final Pattern CRAWLER_WORDS =
      Pattern.compile("bot\\b|crawl|spider|slurp|externalhit|preview|whatsapp/|\\+https?://");

  static UserAgent of(String header, Signatures signatures) {
    String agent = header.toLowerCase(Locale.ROOT);
    if (signatures.get(Topic.SCANNER_AGENT).foundIn(agent)) {
      return SCANNER;
    } else if (signatures.get(Topic.PACKAGE_AGENT).all().stream().anyMatch(agent::startsWith)) {
      return PACKAGE_CLIENT;
    } else if (CRAWLER_WORDS.matcher(agent).find()) {
      return CRAWLER;
    }
    return agent.startsWith("mozilla/") ? BROWSER : OTHER;
  }
}
