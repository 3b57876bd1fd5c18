package dev.levee.detector.scenario;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * All of one client's counters, kept as one entry of the state. An event then costs one read and
 * one write, however many scenarios count it.
 */
final class ClientState implements StateStore {
  /** Reached only by a scenario that counts clients by account. The oldest entry goes. */
  private static final int MAX_ENTRIES = 256;

  private static final int USUAL_ENTRIES = 16;

  /**
   * Its value is a part of an array, so that the entries which an event leaves alone need no copy.
   */
  @SuppressWarnings("ArrayRecordComponent") // Entries are never compared.
  private record Entry(long name, long expiresMillis, byte[] source, int from, int length) {
    static Entry of(long name, byte[] source, int from, int length) {
      return new Entry(name, StateCodec.expiresMillis(source, from, length), source, from, length);
    }
  }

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
        return Arrays.copyOfRange(entry.source(), entry.from(), entry.from() + entry.length());
      }
    }
    return null;
  }

  @Override
  public void put(String key, byte[] value) {
    long name = TimedCounts.hash(key);
    entries().removeIf(entry -> entry.name() == name);
    entries().add(Entry.of(name, value, 0, value.length));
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
      expiresMillis = Math.max(expiresMillis, entry.expiresMillis());
      bytes += Long.BYTES + Integer.BYTES + entry.length();
    }
    StateCodec out = new StateCodec(expiresMillis, bytes);
    for (Entry entry : entries()) {
      out.number(entry.name()).blob(entry.source(), entry.from(), entry.length());
    }
    state.put(client, out.bytes());
  }

  private List<Entry> entries() {
    if (entries == null) {
      entries = new ArrayList<>(USUAL_ENTRIES);
      byte[] stored = state.get(client);
      ByteBuffer in = StateCodec.open(stored);
      while (stored != null && in != null && in.hasRemaining()) {
        long name = in.getLong();
        int length = StateCodec.readSize(in);
        Entry entry = Entry.of(name, stored, in.position(), length);
        in.position(in.position() + length);
        if (entry.expiresMillis() > timeMillis) {
          entries.add(entry);
        }
      }
    }
    return entries;
  }
}
