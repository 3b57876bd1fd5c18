package dev.levee.detector.scenario;

import dev.levee.core.event.AttackRecord;
import dev.levee.core.event.Event;
import dev.levee.core.event.EventFormat;
import java.util.function.Consumer;

/** Both steps on one thread and in memory, for replay and for tests. */
public final class Steps {
  private final Lookout lookout;
  private final Judge judge;
  private final Consumer<AttackRecord.Attack> out;
  private Policy policy;

  public Steps(Policy policy, Consumer<AttackRecord.Attack> out) {
    int capacity = policy.detector().maxTallies();
    this.lookout = new Lookout(State.inMemory(capacity));
    this.judge = new Judge(State.inMemory(capacity), State.inMemory(capacity));
    this.policy = policy;
    this.out = out;
  }

  public void see(Event event, long nowMillis) {
    lookout.see(policy, event, nowMillis, signal -> hear(signal, nowMillis));
  }

  Lookout.Fate read(byte[] record, long nowMillis) {
    return lookout.read(
        policy, EventFormat.decode(record), nowMillis, signal -> hear(signal, nowMillis));
  }

  void hear(Signal signal, long nowMillis) {
    judge.hear(policy, signal, nowMillis, out);
  }

  void reload(Policy changed) {
    policy = changed;
  }
}
