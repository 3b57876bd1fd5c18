package dev.levee.runtime;

import static java.util.Objects.requireNonNull;

import dev.levee.core.net.AddressList;
import dev.levee.core.net.AddressRange;
import dev.levee.core.yaml.Encodings;
import io.micrometer.core.instrument.Gauge;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import java.net.URI;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Keeps address lists filled from their files and URLs. */
public final class AddressFeeds implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(AddressFeeds.class);
  private static final long PATIENCE_MILLIS = 2000;

  private final Vertx vertx;
  private final Map<AddressList.Source, Feed> feeds = new ConcurrentHashMap<>();
  private final Map<URI, List<AddressRange>> held = new HashMap<>();
  private final Set<URI> seenEmpty = new HashSet<>();
  private List<AddressList> lists = List.of();

  public AddressFeeds(Vertx vertx, Metrics metrics) {
    this.vertx = vertx;
    Gauge.builder(
            "levee.address.lists.failing",
            () -> feeds.values().stream().filter(Feed::failing).count())
        .description("Files and URLs of addresses that cannot be read")
        .register(metrics.registry());
  }

  /**
   * Fills these lists from now on, in place of any others. What a source gave before is handed on
   * at once, so a reload while it is unreachable forgets nothing.
   *
   * @return succeeds when each new source has been tried, or has had two seconds
   */
  public Future<Void> follow(List<AddressList> next) {
    Set<AddressList.Source> wanted =
        next.stream().flatMap(list -> list.sources().stream()).collect(Collectors.toSet());
    synchronized (this) {
      lists = next;
      held.keySet().retainAll(wanted.stream().map(AddressList.Source::location).toList());
      held.forEach(this::fill);
    }
    for (AddressList.Source source : Set.copyOf(feeds.keySet())) {
      if (!wanted.contains(source)) {
        requireNonNull(feeds.remove(source)).close();
      }
    }
    List<Future<Void>> tried =
        wanted.stream().map(source -> feeds.computeIfAbsent(source, this::start).tried()).toList();
    return Future.all(tried)
        .timeout(PATIENCE_MILLIS, TimeUnit.MILLISECONDS)
        .<Void>mapEmpty()
        .otherwiseEmpty();
  }

  @Override
  public void close() {
    feeds.values().forEach(Feed::close);
  }

  private Feed start(AddressList.Source source) {
    Feed feed =
        new Feed(
            vertx,
            "the address list",
            source.location(),
            source.refreshMillis(),
            content -> read(source.location(), content));
    feed.readNow();
    return feed;
  }

  private synchronized void read(URI location, byte[] content) {
    List<AddressRange> ranges = AddressList.scan(content);
    if (ranges.isEmpty()) {
      if (!Encodings.decode(content).replaceAll("[#;].*|[\\[\\]]", "").isBlank()) {
        throw new IllegalArgumentException("it holds text, but no address");
      }
      // A file is empty for a moment while it is rewritten, so that must be seen twice.
      if (held.containsKey(location) && seenEmpty.add(location)) {
        throw new IllegalArgumentException("it has become empty");
      }
    }
    seenEmpty.remove(location);
    held.put(location, ranges);
    fill(location, ranges);
    LOG.atInfo()
        .addKeyValue("source", Fetcher.describe(location))
        .addKeyValue("ranges", ranges.size())
        .log("read an address list");
  }

  private void fill(URI location, List<AddressRange> ranges) {
    for (AddressList list : lists) {
      list.sources().stream()
          .filter(source -> source.location().equals(location))
          .forEach(source -> list.update(source, ranges));
    }
  }
}
