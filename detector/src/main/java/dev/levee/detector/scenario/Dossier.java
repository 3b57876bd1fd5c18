package dev.levee.detector.scenario;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * All of one client's tallies, kept as one entry of the state. An event then costs one read and one
 * write, however many scenarios count it.
 */
final class Dossier implements State {
  /** Reached only by a scenario that counts clients by account. The oldest sheet goes. */
  private static final int MAX_SHEETS = 256;

  @SuppressWarnings("ArrayRecordComponent") // Sheets are never compared.
  private record Sheet(long name, byte[] value) {}

  private final State state;
  private final String client;
  private final long timeMillis;
  private @Nullable List<Sheet> sheets;
  private boolean changed;

  /**
   * @param timeMillis that of the event; what is spent by then is dropped
   */
  Dossier(State state, String client, long timeMillis) {
    this.state = state;
    this.client = client;
    this.timeMillis = timeMillis;
  }

  @Override
  public byte @Nullable [] get(String key) {
    long name = Marks.valueOf(key);
    for (Sheet sheet : sheets()) {
      if (sheet.name() == name) {
        return sheet.value();
      }
    }
    return null;
  }

  @Override
  public void put(String key, byte[] value) {
    long name = Marks.valueOf(key);
    sheets().removeIf(sheet -> sheet.name() == name);
    sheets().add(new Sheet(name, value));
    if (sheets().size() > MAX_SHEETS) {
      sheets().remove(0);
    }
    changed = true;
  }

  void save() {
    if (!changed) {
      return;
    }
    long expiresMillis = 0;
    int bytes = 0;
    for (Sheet sheet : sheets()) {
      expiresMillis = Math.max(expiresMillis, Packed.expiresMillis(sheet.value()));
      bytes += Long.BYTES + Integer.BYTES + sheet.value().length;
    }
    Packed out = new Packed(expiresMillis, bytes);
    sheets().forEach(sheet -> out.number(sheet.name()).blob(sheet.value()));
    state.put(client, out.bytes());
  }

  private List<Sheet> sheets() {
    if (sheets == null) {
      sheets = new ArrayList<>();
      ByteBuffer in = Packed.open(state.get(client));
      while (in != null && in.hasRemaining()) {
        Sheet sheet = new Sheet(in.getLong(), Packed.readBlob(in));
        if (!State.spent(sheet.value(), timeMillis)) {
          sheets.add(sheet);
        }
      }
    }
    return sheets;
  }
}
