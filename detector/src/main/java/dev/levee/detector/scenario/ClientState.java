package dev.levee.detector.scenario;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * All of one client's counters, kept as one entry of the state. An event then costs one read and
 * one write, however many scenarios count it.
 */
final class ClientState implements StateStore {
  /** Reached only by a scenario that counts clients by account. The oldest entry goes. */
  private static final int MAX_ENTRIES = 256;

  @SuppressWarnings("ArrayRecordComponent") // Entries are never compared.
  private record Entry(long name, byte[] value) {}

  private final StateStore state;
  private final String client;
  private final long timeMillis;
  private @Nullable List<Entry> entries;
  private boolean changed;

  /**
   * @param timeMillis that of the event; what has expired by then is dropped
   */
  ClientState(StateStore state, String client, long timeMillis) {
    this.state = state;
    this.client = client;
    this.timeMillis = timeMillis;
  }

  @Override
  public byte @Nullable [] get(String key) {
    long name = TimedCounts.hash(key);
    for (Entry entry : entries()) {
      if (entry.name() == name) {
        return entry.value();
      }
    }
    return null;
  }

  @Override
  public void put(String key, byte[] value) {
    long name = TimedCounts.hash(key);
    entries().removeIf(entry -> entry.name() == name);
    entries().add(new Entry(name, value));
    if (entries().size() > MAX_ENTRIES) {
      entries().remove(0);
    }
    changed = true;
  }

  void save() {
    if (!changed) {
      return;
    }
    long expiresMillis = 0;
    int bytes = 0;
    for (Entry entry : entries()) {
      expiresMillis = Math.max(expiresMillis, StateCodec.expiresMillis(entry.value()));
      bytes += Long.BYTES + Integer.BYTES + entry.value().length;
    }
    StateCodec out = new StateCodec(expiresMillis, bytes);
    entries().forEach(entry -> out.number(entry.name()).blob(entry.value()));
    state.put(client, out.bytes());
  }

  private List<Entry> entries() {
    if (entries == null) {
      entries = new ArrayList<>();
      ByteBuffer in = StateCodec.open(state.get(client));
      while (in != null && in.hasRemaining()) {
        Entry entry = new Entry(in.getLong(), StateCodec.readBlob(in));
        if (!StateStore.expired(entry.value(), timeMillis)) {
          entries.add(entry);
        }
      }
    }
    return entries;
  }
}
