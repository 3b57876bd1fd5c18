package dev.levee.runtime.kafka;

import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;

/**
 * Kafka's OAuth login uses only the URLs and files that two system properties list. That protects
 * services whose callers supply client settings. Levee's come from its operator, so it lists them.
 */
final class OAuthAllowLists {
  private static final String URLS = "org.apache.kafka.sasl.oauthbearer.allowed.urls";
  private static final String FILES = "org.apache.kafka.sasl.oauthbearer.allowed.files";

  /** By system property, what Levee has listed in it. */
  private static final Map<String, Set<String>> LISTED = new HashMap<>();

  private OAuthAllowLists() {}

  static synchronized void allow(Map<String, String> properties) {
    properties.forEach(
        (name, value) -> {
          if (name.matches("(.*\\.)?sasl\\.oauthbearer\\..*\\.url")) {
            add(URLS, value.strip());
          } else if (name.matches("(.*\\.)?sasl\\.oauthbearer\\..*\\.file")) {
            add(FILES, value.strip());
          }
        });
  }

  /** A list that the operator gave to the JVM stays as it is. */
  private static void add(String list, String entry) {
    if (LISTED.containsKey(list) || System.getProperty(list) == null) {
      Set<String> entries = LISTED.computeIfAbsent(list, unused -> new TreeSet<>());
      entries.add(entry);
      System.setProperty(list, String.join(",", entries));
    }
  }
}
