package dev.levee.store.usage;

import static java.util.Objects.requireNonNullElse;

import dev.levee.core.limit.Algorithm;
import dev.levee.core.limit.CalendarWindow;
import dev.levee.core.limit.Charge;
import dev.levee.core.limit.ChargeResult;
import dev.levee.core.limit.CounterState;
import dev.levee.store.connection.KeyLayout;
import dev.levee.store.connection.LuaScript;
import io.vertx.core.buffer.Buffer;
import io.vertx.redis.client.Response;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * A batch of operations as the usage script takes it, and its answer. Both are packed into one
 * string, because Redis spends more on each argument and array item than on the arithmetic.
 */
final class UsageCall {
  /** How a window is placed in time, with the codes of {@code window.lua}. */
  private enum Shape {
    SLIDING(0),
    FIXED(1),
    ALIGNED(2),
    CALENDAR(3);

    final byte code;

    Shape(int code) {
      this.code = (byte) code;
    }
  }

  /** The fields that every charge has. The last is the length of what only some have. */
  private static final int CHARGE_BYTES = 54;

  private static final int COUNTER_PLACE_OFFSET = 6;

  private final List<Operation> operations;
  private final List<String> keys = new ArrayList<>();
  private final Map<String, Integer> places = new HashMap<>();
  private final EnumSet<UsageScripts.Function> functions =
      EnumSet.noneOf(UsageScripts.Function.class);
  private final Buffer input;

  /**
   * @param nowMillis Redis's time, to within a day
   */
  UsageCall(List<Operation> operations, KeyLayout layout, long nowMillis) {
    this(operations, layout, nowMillis, true);
  }

  /** A call that touches only the counters' keys. */
  static UsageCall withoutPenalties(List<Operation> operations, KeyLayout layout, long nowMillis) {
    return new UsageCall(operations, layout, nowMillis, false);
  }

  private UsageCall(
      List<Operation> operations, KeyLayout layout, long nowMillis, boolean penalties) {
    this.operations = operations;
    input = Buffer.buffer(operations.size() * CHARGE_BYTES);
    for (Operation operation : operations) {
      int size = operation.charges().size();
      for (int i = 0; i < size; i++) {
        Charge charge = operation.charges().get(i);
        UsageScripts.Function function = UsageScripts.Function.of(charge.counter().algorithm());
        functions.add(function);
        long penaltyMillis = penalties ? charge.counter().penaltyMillis() : 0;
        input
            .appendByte(operation.kind().code)
            .appendUnsignedShortLE(size - 1 - i)
            .appendByte(function.code)
            .appendByte((byte) (charge.counter().shadow() ? 1 : 0))
            .appendByte((byte) (charge.probe() ? 1 : 0))
            .appendUnsignedShortLE(place(layout.counter(charge)))
            .appendUnsignedShortLE(penaltyMillis > 0 ? place(layout.penalty(charge)) : 0);
        number(penaltyMillis);
        number(charge.amount());
        number(charge.cost());
        number(lengthMillis(windowOf(charge)));
        number(operation.tickets()[i]);
        int extraStart = input.appendIntLE(0).length();
        appendExtra(function, charge, nowMillis);
        input.setIntLE(extraStart - Integer.BYTES, input.length() - extraStart);
      }
    }
  }

  /** For each charge of a packed call, the index of its counter among the call's keys. */
  static List<Integer> counterIndexes(byte[] packed) {
    ByteBuffer in = ByteBuffer.wrap(packed).order(ByteOrder.LITTLE_ENDIAN);
    List<Integer> indexes = new ArrayList<>();
    for (int at = 0;
        at < packed.length;
        at += CHARGE_BYTES + in.getInt(at + CHARGE_BYTES - Integer.BYTES)) {
      indexes.add(Short.toUnsignedInt(in.getShort(at + COUNTER_PLACE_OFFSET)) - 1);
    }
    return indexes;
  }

  LuaScript script(UsageScripts scripts) {
    Operation first = operations.get(0);
    // A penalty or a second charge would be a second key.
    boolean lone =
        operations.size() == 1
            && keys.size() == 1
            && first.kind() == Operation.Kind.CHARGE
            && !first.charges().get(0).probe();
    return lone ? scripts.forLoneCharge(functions) : scripts.forBatch(functions);
  }

  List<String> keys() {
    return keys;
  }

  List<Buffer> arguments() {
    return List.of(input);
  }

  /** For a call that declares no keys. */
  List<Object> argumentsAndKeys() {
    List<Object> all = new ArrayList<>(1 + keys.size());
    all.add(input);
    all.addAll(keys);
    return all;
  }

  /** One for each operation. */
  List<ChargeResult> receipts(Response reply) {
    ByteBuffer in = ByteBuffer.wrap(reply.toBytes()).order(ByteOrder.LITTLE_ENDIAN);
    long now = (long) in.getDouble();
    List<ChargeResult> receipts = new ArrayList<>(operations.size());
    for (Operation operation : operations) {
      boolean answered =
          operation.kind() == Operation.Kind.CHARGE || operation.kind() == Operation.Kind.READ;
      CounterState[] readings = new CounterState[answered ? operation.charges().size() : 0];
      ChargeResult.Status status = ChargeResult.Status.ADMITTED;
      for (int i = 0; i < readings.length; i++) {
        long used = (long) in.getDouble();
        long reset = (long) in.getDouble();
        long wait = (long) in.getDouble();
        long penalty = (long) in.getDouble();
        readings[i] =
            new CounterState(wait == 0, used, reset, wait, penalty, (long) in.getDouble());
        if (wait > 0 && !operation.charges().get(i).counter().shadow()) {
          status = ChargeResult.Status.REFUSED;
        }
      }
      receipts.add(new ChargeResult(status, Arrays.asList(readings), now));
    }
    return receipts;
  }

  /** Where a key stands in KEYS, counted from 1 as Lua does. */
  private int place(String key) {
    Integer known = places.putIfAbsent(key, keys.size() + 1);
    if (known != null) {
      return known;
    }
    keys.add(key);
    return keys.size();
  }

  private void appendExtra(UsageScripts.Function function, Charge charge, long nowMillis) {
    switch (function) {
      case SLIDING, SLOTS -> {}
      case BUCKET -> number(charge.capacity());
      case FIXED -> appendShape(windowOf(charge), nowMillis);
      case DISTINCT -> {
        appendShape(windowOf(charge), nowMillis);
        input.appendString(requireNonNullElse(charge.member(), "").replace("\0", "%00"));
      }
    }
  }

  private void appendShape(Algorithm window, long nowMillis) {
    input.appendByte(shape(window).code);
    if (window instanceof Algorithm.Calendar calendar) {
      CalendarWindow current = CalendarWindow.at(calendar, nowMillis);
      number(CalendarWindow.at(calendar, current.startMillis() - 1).startMillis());
      number(current.startMillis());
      number(current.endMillis());
      number(CalendarWindow.at(calendar, current.endMillis()).endMillis());
    }
  }

  private void number(long value) {
    input.appendLongLE(Double.doubleToRawLongBits((double) value));
  }

  private static Algorithm windowOf(Charge charge) {
    Algorithm algorithm = charge.counter().algorithm();
    return algorithm instanceof Algorithm.Distinct distinct ? distinct.window() : algorithm;
  }

  private static Shape shape(Algorithm window) {
    if (window instanceof Algorithm.Fixed fixed) {
      return fixed.aligned() ? Shape.ALIGNED : Shape.FIXED;
    }
    return window instanceof Algorithm.Calendar ? Shape.CALENDAR : Shape.SLIDING;
  }

  private static long lengthMillis(Algorithm window) {
    if (window instanceof Algorithm.Sliding sliding) {
      return sliding.windowMillis();
    }
    if (window instanceof Algorithm.Fixed fixed) {
      return fixed.windowMillis();
    }
    if (window instanceof Algorithm.TokenBucket bucket) {
      return bucket.periodMillis();
    }
    return window instanceof Algorithm.Concurrent ? Leases.LEASE_MILLIS : 0;
  }
}
