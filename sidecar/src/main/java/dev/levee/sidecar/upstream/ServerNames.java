package dev.levee.sidecar.upstream;

import dev.levee.core.config.UpstreamConfig;
import dev.levee.core.net.Address;
import dev.levee.runtime.Outage;
import dev.levee.sidecar.upstream.UpstreamServer.Location;
import io.vertx.core.Vertx;
import io.vertx.core.internal.VertxInternal;
import java.net.Inet4Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The addresses behind the names of servers. A name that stops resolving keeps its last ones. */
final class ServerNames {
  private static final Logger LOG = LoggerFactory.getLogger(ServerNames.class);

  private static final class Name {
    final Outage outage;
    volatile List<String> addresses = List.of();
    volatile boolean asking;

    Name(String host) {
      outage = new Outage(LOG, "the DNS record of " + host, "its last addresses stay in use");
    }
  }

  private final VertxInternal vertx;
  private final Runnable onChange;
  private final Map<String, Name> names = new ConcurrentHashMap<>();

  ServerNames(Vertx vertx, Runnable onChange) {
    this.vertx = (VertxInternal) vertx;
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

  void refresh() {
    names.forEach(
        (host, name) -> {
          if (!name.asking) {
            name.asking = true;
            vertx
                .nameResolver()
                .resolveAll(host)
                .onSuccess(found -> update(name, found))
                .onFailure(failure -> name.outage.begin(String.valueOf(failure.getMessage())))
                .onComplete(done -> name.asking = false);
          }
        });
  }

  private void update(Name name, List<InetSocketAddress> found) {
    name.outage.end();
    List<InetAddress> all = found.stream().map(InetSocketAddress::getAddress).toList();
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
