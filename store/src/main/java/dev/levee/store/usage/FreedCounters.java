package dev.levee.store.usage;

import dev.levee.core.limit.Charge;
import dev.levee.store.connection.LuaScript;
import dev.levee.store.connection.SingleFlight;
import dev.levee.store.connection.StoreContext;
import dev.levee.store.connection.StoreEventLoop;
import io.vertx.core.Future;
import io.vertx.redis.client.Response;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;

/**
 * Exchanges news of resets and refunds with the other loops and pods, through one key in Redis. One
 * call thus confirms all of a loop's remembered refusals. A loop that neither gives anything back
 * nor meets a remembered refusal makes no call.
 */
final class FreedCounters {
  /**
   * How long a refund's news may wait for others to join it, and how often a flood asks for news.
   */
  static final long INTERVAL_MILLIS = 200;

  private final StoreEventLoop loop;
  private final StoreContext context;
  private final Batcher batcher;
  private final RefusalCache refusals;
  private final LuaScript script;
  private final SingleFlight exchanges = new SingleFlight(this::exchange);
  private final BitSet unannounced = new BitSet();
  private long epoch;
  private long version;
  private long askedMillis;

  FreedCounters(StoreEventLoop loop, StoreContext context, Batcher batcher, RefusalCache refusals) {
    this.loop = loop;
    this.context = context;
    this.batcher = batcher;
    this.refusals = refusals;
    script = context.script("usage/freed");
  }

  /** Call when Redis has run a refund. */
  void announceSoon(Charge charge) {
    if (unannounced.isEmpty()) {
      loop.after(INTERVAL_MILLIS, this::announceWaiting);
    }
    unannounced.set(RefusalCache.groupOf(charge));
  }

  /** Call when Redis has run a reset. Succeeds even if the news has to be sent again later. */
  Future<Void> announce(List<Charge> charges) {
    charges.forEach(charge -> unannounced.set(RefusalCache.groupOf(charge)));
    return announceWaiting();
  }

  Future<Void> announceWaiting() {
    return unannounced.isEmpty() ? Future.succeededFuture() : exchanges.run().otherwiseEmpty();
  }

  /** Asks for news, unless that was done a moment ago. */
  void refresh(long nowMillis) {
    if (Math.abs(nowMillis - askedMillis) >= INTERVAL_MILLIS) {
      askedMillis = nowMillis;
      exchanges.run();
    }
  }

  private Future<Void> exchange() {
    long sentMillis = context.time().clock().millis();
    BitSet sent = (BitSet) unannounced.clone();
    unannounced.clear();
    List<Object> arguments = new ArrayList<>(List.of(version));
    sent.stream().forEach(arguments::add);
    return batcher
        .call(context.layout().sharedSlot(), script, List.of(context.layout().freed()), arguments)
        .onSuccess(news -> learn(news, sentMillis))
        .onFailure(failure -> unannounced.or(sent))
        .mapEmpty();
  }

  private void learn(Response news, long sentMillis) {
    if (news.get(0).toLong() != epoch || news.get(1).toLong() < version) {
      // The key is new to this loop, or Redis has lost data. Any counter may have changed.
      refusals.doubtAll();
    }
    epoch = news.get(0).toLong();
    version = news.get(1).toLong();
    for (int i = 2; i < news.size(); i++) {
      refusals.doubt(news.get(i).toInteger());
    }
    refusals.confirm(sentMillis);
  }
}
