package dev.levee.cli.replay;

import dev.levee.cli.accesslog.LogEntry;
import dev.levee.core.config.Config;
import dev.levee.core.decision.Decision;
import dev.levee.core.event.AttackRecord;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;

/** Finds the clients of a log that the detector would have blocked. */
public final class Suspects {
  private Suspects() {}

  /** Their names, as blocks give them. The entries must be in the order of their times. */
  public static Set<String> in(List<LogEntry> entries, Config config) {
    Summary summary = new Summary();
    Replayer replayer = new Replayer(config, summary);
    entries.forEach(replayer::play);
    replayer.finish();
    return summary.attacks().stream()
        .filter(attack -> attack.action() == Decision.Action.BLOCK)
        .map(AttackRecord::target)
        .collect(Collectors.toSet());
  }
}
