package dev.levee.detector.scenario;

import dev.levee.core.event.AttackRecord;
import dev.levee.core.event.Event;
import dev.levee.core.event.EventFormat;
import java.util.function.Consumer;

/** Both stages on one thread and in memory, for replay and for tests. */
public final class InMemoryDetector {
  private final ClientStage clientStage;
  private final ServiceStage serviceStage;
  private final Consumer<AttackRecord.Attack> out;
  private DetectionSettings settings;

  public InMemoryDetector(DetectionSettings settings, Consumer<AttackRecord.Attack> out) {
    int capacity = settings.detector().maxTallies();
    this.clientStage = new ClientStage(StateStore.inMemory(capacity));
    this.serviceStage =
        new ServiceStage(StateStore.inMemory(capacity), StateStore.inMemory(capacity));
    this.settings = settings;
    this.out = out;
  }

  public void see(Event event, long nowMillis) {
    clientStage.see(settings, event, nowMillis, signal -> accept(signal, nowMillis));
  }

  ClientStage.ReadResult read(byte[] record, long nowMillis) {
    return clientStage.read(
        settings, EventFormat.decode(record), nowMillis, signal -> accept(signal, nowMillis));
  }

  void accept(Signal signal, long nowMillis) {
    serviceStage.accept(settings, signal, nowMillis, out);
  }

  void reload(DetectionSettings changed) {
    settings = changed;
  }
}
