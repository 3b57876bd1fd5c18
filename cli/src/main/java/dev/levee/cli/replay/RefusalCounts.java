package dev.levee.cli.replay;

import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Requests that were refused in one way, by client. Clients past the cap count only in the total.
 */
final class RefusalCounts {
  private static final int MAX_CLIENTS = 100_000;

  /** One client's. */
  static final class Row {
    final String client;
    final Set<String> rules = new LinkedHashSet<>(2);
    long requests;

    Row(String client) {
      this.client = client;
    }
  }

  private final Map<String, Row> rows = new HashMap<>();
  private long total;

  void add(String client, String rule) {
    total++;
    Row row = full() ? rows.get(client) : rows.computeIfAbsent(client, Row::new);
    if (row != null) {
      row.requests++;
      row.rules.add(rule);
    }
  }

  long total() {
    return total;
  }

  boolean full() {
    return rows.size() >= MAX_CLIENTS;
  }

  List<Row> mostFirst() {
    return rows.values().stream()
        .sorted(
            Comparator.<Row>comparingLong(row -> -row.requests).thenComparing(row -> row.client))
        .toList();
  }
}
