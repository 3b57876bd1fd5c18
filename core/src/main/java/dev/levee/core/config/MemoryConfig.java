package dev.levee.core.config;

import dev.levee.core.yaml.Node;
import dev.levee.core.yaml.Section;

/**
 * Caps on what one process holds.
 *
 * @param maxSubjects counters held in memory: one for each limit and subject
 * @param maxDecisions blocks and tightenings in force, here and in Redis
 */
public record MemoryConfig(long maxSubjects, int maxDecisions) {
  public static final MemoryConfig DEFAULT = new MemoryConfig(250_000, 100_000);

  public static MemoryConfig read(Node node) {
    Section section = node.section("max_subjects", "max_decisions");
    return new MemoryConfig(
        section.get("max_subjects", value -> value.number(1000, 100_000_000), DEFAULT.maxSubjects),
        section.get(
            "max_decisions", value -> value.integer(100, 10_000_000), DEFAULT.maxDecisions));
  }
}
