package dev.levee.core.limit;

/**
 * A token bucket, kept as what is missing from it. One token is {@code periodMillis} of debt, and
 * each millisecond pays off {@code amount}, so all figures are whole and no partial refill is lost.
 * They are doubles because Lua's are, and so that none can overflow.
 */
final class TokenBucket extends UsageCounter {
  private double debt;
  private long lastMillis;

  /** By the amount at the last charge: a lower one later does not take back that refill. */
  private long fullAtMillis;

  TokenBucket(Charge first) {
    super(first);
  }

  @Override
  long roomInMillis(Charge charge, Timestamp now) {
    if (charge.amount() == 0 || charge.cost() > charge.capacity()) {
      return periodMillis();
    }
    double most = (double) (charge.capacity() - charge.cost()) * periodMillis();
    return debt(charge, now.millis()) <= most ? 0 : fallsTo(most, charge) - now.millis();
  }

  @Override
  long take(Charge charge, Timestamp now) {
    debt = debt(charge, now.millis()) + (double) charge.cost() * periodMillis();
    lastMillis = Math.max(lastMillis, now.millis());
    fullAtMillis = lastMillis + (long) Math.ceil(debt / charge.amount());
    return lastMillis;
  }

  /** What refilled between the charge and the last one may have been spent again, so it stays. */
  @Override
  void refund(Charge charge, long ticket) {
    double refilled = (double) (lastMillis - ticket) * charge.amount();
    double owed = (double) charge.cost() * periodMillis() - refilled;
    if (refilled >= 0 && owed > 0) {
      debt = Math.max(0, debt - owed);
      fullAtMillis = fallsTo(0, charge);
    }
  }

  @Override
  long used(Charge charge, Timestamp now) {
    return (long) Math.ceil(debt(charge, now.millis()) / periodMillis());
  }

  @Override
  long resetMillis(Charge charge, Timestamp now) {
    return debt(charge, now.millis()) == 0 ? 0 : fallsTo(0, charge) - now.millis();
  }

  @Override
  long emptyAtMillis() {
    return fullAtMillis;
  }

  private double debt(Charge charge, long nowMillis) {
    double paid = (double) Math.max(0, nowMillis - lastMillis) * charge.amount();
    return nowMillis >= fullAtMillis ? 0 : Math.max(0, debt - paid);
  }

  private long fallsTo(double level, Charge charge) {
    return (long)
        Math.min((double) fullAtMillis, lastMillis + Math.ceil((debt - level) / charge.amount()));
  }

  private long periodMillis() {
    return ((Algorithm.TokenBucket) counter.algorithm()).periodMillis();
  }
}
