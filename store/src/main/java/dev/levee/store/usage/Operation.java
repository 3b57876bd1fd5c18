package dev.levee.store.usage;

import dev.levee.core.limit.Charge;
import dev.levee.core.limit.ChargeResult;
import io.vertx.core.Completable;
import java.util.List;

/**
 * One step of the usage script, on charges that share a slot.
 *
 * @param tickets one for each charge: what to refund, or the name of a concurrency slot
 * @param done gets the receipt, which has no readings unless the kind is CHARGE or READ
 */
@SuppressWarnings("ArrayRecordComponent") // Never compared, and made for every request.
record Operation(Kind kind, List<Charge> charges, long[] tickets, Completable<ChargeResult> done) {

  /** With the codes of {@code batch.lua}. */
  enum Kind {
    CHARGE(0),
    READ(1),
    REFUND(2),
    RESET(3),
    /** Takes a charge whether or not it fits: a debt, a write-back, or the renewal of a lease. */
    FORCE(4);

    final byte code;

    Kind(int code) {
      this.code = (byte) code;
    }
  }

  /** An operation on one charge, whose failure an expiry will correct. */
  static Operation unanswered(Kind kind, Charge charge, long ticket) {
    return new Operation(kind, List.of(charge), new long[] {ticket}, (result, failure) -> {});
  }
}
