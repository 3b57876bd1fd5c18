package dev.levee.sidecar.upstream;

import dev.levee.core.config.UpstreamConfig;
import dev.levee.core.net.Address;
import dev.levee.runtime.Outage;
import dev.levee.sidecar.upstream.UpstreamServer.Location;
import io.vertx.core.Vertx;
import java.net.Inet4Address;
import java.net.InetAddress;
import java.net.URI;
import java.net.UnknownHostException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicBoolean;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The addresses behind the names of servers. A name that stops resolving keeps its last ones. */
final class ServerNames {
  private static final Logger LOG = LoggerFactory.getLogger(ServerNames.class);

  /**
   * The system's resolver, since Vert.x's gives only the first address of a name in a hosts file.
   */
  interface Resolver {
    InetAddress[] resolve(String host) throws UnknownHostException;
  }

  private static final class Name {
    final Outage outage;
    volatile List<String> addresses = List.of();

    Name(String host) {
      outage = new Outage(LOG, "the DNS record of " + host, "its last addresses stay in use");
    }
  }

  private final Vertx vertx;
  private final Resolver resolver;
  private final AtomicBoolean asking = new AtomicBoolean();
  private final Runnable onChange;
  private final Map<String, Name> names = new ConcurrentHashMap<>();

  ServerNames(Vertx vertx, Resolver resolver, Runnable onChange) {
    this.vertx = vertx;
    this.resolver = resolver;
    this.onChange = onChange;
  }

  void follow(UpstreamConfig config) {
    List<String> hosts =
        config.servers().stream()
            .map(server -> UpstreamServer.endpointOf(server.url()).host())
            .filter(host -> Address.parse(host) == null)
            .toList();
    names.keySet().retainAll(hosts);
    hosts.forEach(host -> names.computeIfAbsent(host, Name::new));
  }

  /** Until a name has resolved it stands for one server, and each connection looks it up. */
  List<Location> locate(URI url) {
    Name name = names.get(UpstreamServer.endpointOf(url).host());
    return name == null || name.addresses.isEmpty()
        ? List.of(new Location(url, null))
        : name.addresses.stream().map(address -> new Location(url, address)).toList();
  }

  /** Looks up one name at a time, so that a silent DNS server holds only one worker thread. */
  void refresh() {
    if (!names.isEmpty() && asking.compareAndSet(false, true)) {
      vertx
          .executeBlocking(Executors.callable(() -> names.forEach(this::lookUp)), false)
          .onComplete(done -> asking.set(false));
    }
  }

  private void lookUp(String host, Name name) {
    try {
      update(name, List.of(resolver.resolve(host)));
      name.outage.end();
    } catch (UnknownHostException e) {
      name.outage.begin(String.valueOf(e.getMessage()));
    }
  }

  private void update(Name name, List<InetAddress> all) {
    // An address of each family is most often one machine, which may listen on IPv4 alone.
    boolean ipv4 = all.stream().anyMatch(Inet4Address.class::isInstance);
    List<String> addresses =
        all.stream()
            .filter(address -> !ipv4 || address instanceof Inet4Address)
            .map(InetAddress::getHostAddress)
            .distinct()
            .sorted()
            .toList();
    if (!addresses.equals(name.addresses)) {
      name.addresses = addresses;
      onChange.run();
    }
  }
}
