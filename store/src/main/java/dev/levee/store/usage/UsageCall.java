package dev.levee.store.usage;

import dev.levee.core.limit.Algorithm;
import dev.levee.core.limit.CalendarWindow;
import dev.levee.core.limit.Charge;
import dev.levee.core.limit.ChargeResult;
import dev.levee.core.limit.CounterState;
import dev.levee.store.connection.KeyLayout;
import io.vertx.core.buffer.Buffer;
import io.vertx.redis.client.Response;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * A batch of operations as the usage script takes it, and its answer. Both are packed into one
 * string, because Redis spends more on each argument and array item than on the arithmetic.
 */
final class UsageCall {
  static final String[] FILES = {
    "usage/prelude", "usage/sliding", "usage/fixed", "usage/bucket", "usage/sets", "usage/batch"
  };

  /** How a window is placed in time, with the codes of {@code prelude.lua}. */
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

  private static final int USUAL_BYTES = 56;

  private final List<Operation> operations;
  private final List<String> keys;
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
    keys = new ArrayList<>(operations.size());
    input = Buffer.buffer(operations.size() * USUAL_BYTES);
    for (Operation operation : operations) {
      input.appendByte(operation.kind().code).appendUnsignedShortLE(operation.charges().size());
      for (int i = 0; i < operation.charges().size(); i++) {
        Charge charge = operation.charges().get(i);
        keys.add(layout.counter(charge));
        long penaltyMillis = penalties ? charge.counter().penaltyMillis() : 0;
        if (penaltyMillis > 0) {
          keys.add(layout.penalty(charge));
        }
        append(charge, operation.tickets()[i], penaltyMillis, nowMillis);
      }
    }
  }

  List<String> keys() {
    return keys;
  }

  List<Buffer> arguments() {
    return List.of(input);
  }

  /** Whether {@code lone-sliding.lua} can run this call. A penalty would be a second key. */
  boolean isLoneSliding() {
    Operation first = operations.get(0);
    Charge charge = first.charges().get(0);
    return keys.size() == 1
        && first.kind() == Operation.Kind.CHARGE
        && charge.counter().algorithm() instanceof Algorithm.Sliding
        && !charge.probe();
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

  private void append(Charge charge, long ticket, long penaltyMillis, long nowMillis) {
    Algorithm algorithm = charge.counter().algorithm();
    Algorithm window =
        algorithm instanceof Algorithm.Distinct distinct ? distinct.window() : algorithm;
    input
        .appendByte(kind(algorithm))
        .appendByte(shape(window).code)
        .appendByte((byte) (charge.counter().shadow() ? 1 : 0))
        .appendByte((byte) (charge.probe() ? 1 : 0));
    number(charge.amount());
    number(charge.capacity());
    number(charge.cost());
    number(lengthMillis(window));
    number(penaltyMillis);
    number(ticket);
    if (charge.member() != null) {
      input.appendString(charge.member().replace("\0", "%00"));
    }
    input.appendByte((byte) 0);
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

  /** The place in the list of algorithms in {@code batch.lua}. */
  private static byte kind(Algorithm algorithm) {
    if (algorithm instanceof Algorithm.Sliding) {
      return 1;
    }
    if (algorithm instanceof Algorithm.TokenBucket) {
      return 3;
    }
    if (algorithm instanceof Algorithm.Concurrent) {
      return 4;
    }
    return (byte) (algorithm instanceof Algorithm.Distinct ? 5 : 2);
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
